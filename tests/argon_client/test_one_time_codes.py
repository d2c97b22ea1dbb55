import pytest

from argon_client.errors import BadInput
from argon_client.format.contents import EntryType, secret_changed
from argon_client.one_time_codes import read_generator, with_counter
from tests.values import rfc_secret


@pytest.mark.parametrize(
    ("algorithm", "length", "code"),
    [("SHA1", 20, "94287082"), ("sha256", 32, "46119246"), ("SHA512", 64, "90693936")],
)
def test_time_based_codes_match_rfc_6238(algorithm, length, code):
    uri = f"otpauth://totp/A?secret={rfc_secret(length)}&digits=8&algorithm={algorithm}"
    assert read_generator(uri).code(59) == code


def test_a_bare_secret_may_have_spaces_and_small_letters():
    assert read_generator(" gezd gnbv gy3t qojq gezd gnbv gy3t qojq\n").code(59) == "287082"


@pytest.mark.parametrize("rest", ["&counter=0&issuer=A%20B", "", "#work"])
def test_advancing_a_counter_gives_the_next_code_and_changes_no_secret(rest):
    before = f"otpauth://hotp/A%20B?secret={rfc_secret(20)}{rest}"
    after = with_counter(before, 1)
    assert [read_generator(uri).code(0) for uri in (before, after)] == ["755224", "287082"]
    assert not secret_changed(EntryType.ONE_TIME_CODE, {"totp": before}, {"totp": after})
    assert secret_changed(EntryType.ONE_TIME_CODE, {"totp": before}, {"totp": after.replace("GEZ", "AAA")})


@pytest.mark.parametrize(
    "text", ["", "not base 32!", "otpauth://totp/A", "otpauth://totp/A?secret=GEZDGNBV&period=0"]
)
def test_a_malformed_secret_is_refused(text):
    with pytest.raises(BadInput):
        read_generator(text)


def hotp(counter, length=20):
    return f"otpauth://hotp/A?secret={rfc_secret(length)}&counter={counter}"


@pytest.mark.parametrize(
    ("older", "present", "restored"),
    [
        (hotp(2), hotp(7), hotp(7)),
        (hotp(7), hotp(2), hotp(7)),
        (hotp(2), hotp(7, length=32), hotp(2)),
        (hotp(2), "not base 32!", hotp(2)),
        (rfc_secret(20), hotp(7), rfc_secret(20)),
    ],
    ids=["advanced", "set back", "another secret", "malformed", "no counter"],
)
def test_restoring_a_version_keeps_the_higher_counter_of_the_same_secret(cast, ops, older, present, restored):
    entries = cast.owner.entries
    entry = entries.save(entries.create(ops, "Before", totp=older), title="After", totp=present)
    entries.restore_version(entry.id, 1)
    opened = entries.open(entry.id)
    assert (opened.title, opened.details) == ("Before", {"totp": restored})
