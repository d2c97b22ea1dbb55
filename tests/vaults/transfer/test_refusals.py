"""Files that cannot be imported."""

import hashlib
import struct

import pytest

from tests.vaults.transfer.driver import Refused
from tests.vaults.transfer.files import BITWARDEN, protected, zipped


def claiming_two_gib():
    archive = bytearray(zipped({"data.json": hashlib.shake_128().digest(2_200_000)}))
    struct.pack_into("<I", archive, archive.index(b"PK\1\2") + 24, 2**31)
    return bytes(archive)


REFUSALS = {
    "The file is empty": b"",
    "2,048 MiB, and the limit is 1,024 MiB": claiming_two_gib(),
    "zip is damaged": zipped({"data.json": BITWARDEN})[:-30],
    "is a spreadsheet": zipped({"[Content_Types].xml": ""}),
    "encrypted with PGP": zipped({"Proton Pass/data.pgp": ""}),
    "KeePass 1": bytes.fromhex("03d9a29a65fb4bb5"),
    "tied to its account": {"encrypted": True, "items": []},
    "Psono's encrypted": {"nonce": "00", "text": "00"},
    "2,000,000,000 iterations": protected(bytes(32), kdfType=0, kdfIterations=2_000_000_000),
    "KiB of memory": protected(bytes(32), kdfType=1, kdfIterations=3, kdfMemory=4096, kdfParallelism=1),
    "passes of Argon2": protected(bytes(32), kdfType=1, kdfIterations=9999, kdfMemory=64, kdfParallelism=1),
    "not an export that Argon knows": {"hello": 1},
    r"JSON, but is damaged or cut short\. Export it again\.$": '{"items": [{"password": hunter2',
}


@pytest.mark.parametrize("reason", REFUSALS)
def test_what_cannot_be_read_is_refused_with_its_reason(read, reason):
    with pytest.raises(Refused, match=reason):
        read(REFUSALS[reason])
