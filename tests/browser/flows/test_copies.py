"""Anyone can encrypt a copy for its recipient, so only the signature says who did."""

import pytest

from vaults.models import Copy


def test_a_copy_that_decrypts_but_is_not_signed_by_its_sender_is_refused(cast, ops, browser_of):
    copy = cast.owner.copies.send(cast.owner.entries.create(ops, "Database"), cast.member.target)
    browser = browser_of(cast.member)
    assert browser.receivedCopy(copy)["from"]["name"] == "Olive Owner"
    Copy.objects.update(seal=bytes(Copy.objects.get().seal)[:-64] + bytes(64))
    with pytest.raises(RuntimeError, match="signature"):
        browser.receivedCopy(copy)
