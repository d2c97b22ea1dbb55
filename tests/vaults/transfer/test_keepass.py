import base64
import io
import struct
from pathlib import Path
from xml.sax.saxutils import escape

import pytest
from pykeepass import PyKeePass

from tests.vaults.transfer.driver import Refused

SAMPLES = Path(__file__).with_name("samples")
KEY = bytes(range(32))


def database(name, **credentials):
    """The sample, saved again by pykeepass under other credentials."""
    opened = PyKeePass(SAMPLES / name, password="sample")
    opened.password = credentials.get("password")
    if "keyFile" in credentials:
        opened.keyfile = io.BytesIO(credentials["keyFile"])
    saved = io.BytesIO()
    opened.save(saved)
    return saved.getvalue()


def xml(*entries):
    def entry(number, strings):
        pairs = "".join(
            f"<String><Key>{key}</Key><Value>{escape(value)}</Value></String>"
            for key, value in strings.items()
        )
        return f"<Entry><UUID>{base64.b64encode(bytes([number]) * 16).decode()}</UUID>{pairs}</Entry>"

    body = "".join(entry(*each) for each in enumerate(entries))
    return f"<KeePassFile><Root><Group>{body}</Group></Root></KeePassFile>"


@pytest.mark.parametrize("name", ["version3.kdbx", "version4.kdbx"])
def test_a_database_keeps_tabs_history_and_files_and_leaves_the_bin(read, name):
    found = read((SAMPLES / name).read_bytes(), password="sample")

    entry = found.one
    assert (entry["folder"], entry["password"], entry["notes"]) == ("Büro", " größer ", "one\ttab")
    assert (entry["tags"], entry["fields"]) == (["env:prod", "b"], [("PIN", "0042", True)])
    assert ([old["password"] for old in entry["history"]], entry["files"]) == (["first"], {"a.txt": b"A"})
    assert found["trashed"] == 1
    with pytest.raises(Refused, match="password or key file is wrong"):
        read((SAMPLES / name).read_bytes(), password="other")
    with pytest.raises(Refused, match="damaged, cut short"):
        read((SAMPLES / name).read_bytes()[:150], password="sample")


@pytest.mark.parametrize(
    "credentials",
    [
        {"password": "Δöض"},
        {"keyFile": KEY},
        {"keyFile": KEY.hex().encode(), "password": "p"},
        {"keyFile": b"any other file"},
        {
            "keyFile": b"<KeyFile><Meta><Version>1.00</Version></Meta><Key><Data>%s</Data></Key></KeyFile>"
            % base64.b64encode(KEY)
        },
    ],
    ids=["password", "raw key", "hex key and password", "any file", "XML key"],
)
def test_every_kind_of_credential_opens_a_database(read, credentials):
    assert read(database("version4.kdbx", **credentials), **credentials).one["password"] == " größer "


@pytest.mark.parametrize(
    ("name", "before", "reason"),
    [
        ("version3.kdbx", b"\x06\x08\x00", "rounds of AES"),
        ("version4.kdbx", b"M\x08\0\0\0", "KiB of memory"),
        ("version4.kdbx", b"I\x08\0\0\0", "passes of Argon2"),
    ],
)
def test_a_costly_database_is_refused_before_its_password_is_asked_for(read, name, before, reason):
    file = bytearray((SAMPLES / name).read_bytes())
    struct.pack_into("<Q", file, file.index(before) + len(before), 2**40)

    with pytest.raises(Refused, match=reason):
        read(bytes(file))


def test_the_xml_export_finds_its_bin_by_id(read):
    found = read((SAMPLES / "keepass.xml").read_bytes())

    assert (found.one["password"], found.one["notes"], found["trashed"]) == (
        " größer & 10 ",
        "one\ttab\ntwo lines",
        1,
    )


@pytest.mark.parametrize(
    ("strings", "uri"),
    [
        ({"otp": "otpauth://totp/?secret=MFRGG&x=1"}, "totp/?secret=MFRGG&x=1"),
        (
            {"otp": "key=MFRGG%3D&size=8&step=60&otpHashMode=Sha256"},
            "totp/T?secret=MFRGG&algorithm=SHA256&digits=8&period=60",
        ),
        ({"TOTP Seed": "MFR GG", "TOTP Settings": "45;7"}, "totp/T?secret=MFRGG&period=45&digits=7"),
        (
            {"TimeOtp-Secret-Hex": "616263", "TimeOtp-Algorithm": "HMAC-SHA-512"},
            "totp/T?secret=MFRGG&algorithm=SHA512",
        ),
        ({"HmacOtp-Secret": "abc", "HmacOtp-Counter": "9"}, "hotp/T?secret=MFRGG&counter=9"),
    ],
)
def test_each_spelling_of_a_one_time_code_keeps_its_settings(read, strings, uri):
    entry = read(xml({"Title": "T", **strings})).one

    assert (entry["totp"], entry.get("fields")) == (f"otpauth://{uri}", None)


def test_references_are_followed_and_a_circle_is_reported(read):
    to_first, to_itself = (f"{{REF:P@I:{digits * 16}}}" for digits in ("00", "02"))

    found = read(
        xml({"Password": "p", "KP2A_URL_1": "b.example"}, {"Password": to_first}, {"Password": to_itself})
    )

    assert [each["password"] for each in found.values] == ["p", "p", to_itself]
    assert (found.values[0]["urls"], [each["where"] for each in found["problems"]]) == (
        ["b.example"],
        ["Entry 3"],
    )


def test_entities_that_a_file_defines_are_never_expanded(read, tmp_path):
    (tmp_path / "private").write_text("private")
    doctype = f'<!DOCTYPE KeePassFile [<!ENTITY x SYSTEM "file://{tmp_path}/private">]>'

    with pytest.raises(Refused, match="damaged"):
        read(doctype + xml({"Title": "here"}).replace("here", "&x;"))
