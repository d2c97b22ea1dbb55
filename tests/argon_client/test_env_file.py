import codecs

import pytest

from argon_client.cli.env_file import read_env_file
from argon_client.errors import BadInput

SAMPLE = "# Staging\nexport CITY=Zürich\n\nTOKEN = 'argon://Ops/API key/password' # rotated monthly\n"


@pytest.mark.parametrize(
    "data",
    [
        SAMPLE.encode(),
        SAMPLE.rstrip().encode(),
        SAMPLE.encode("utf-8-sig"),
        SAMPLE.encode("utf-16"),
        codecs.BOM_UTF16_BE + SAMPLE.encode("utf-16-be"),
        SAMPLE.replace("\n", "\r\n").encode(),
        SAMPLE.replace("\n", "\r").encode(),
        SAMPLE.replace("\n", " \t\n  ").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(data):
    assert read_env_file(data) == {"CITY": "Zürich", "TOKEN": "argon://Ops/API key/password"}


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("", ""),
        (" # nothing", ""),
        ("#fff", "#fff"),
        ("a#b c # comment", "a#b c"),
        ("a=b==", "a=b=="),
        ("it's", "it's"),
        ("$HOME\\n", "$HOME\\n"),
        ("' a # \\n '", " a # \\n "),
        ('"a\\n\\"b\\" \\\\n C:\\dir"', 'a\n"b" \\n C:\\dir'),
        ('"two\r\nlines"', "two\nlines"),
    ],
)
def test_quotes_and_comments_delimit_a_value(written, value):
    assert read_env_file(f"A={written}\nB=1".encode()) == {"A": value, "B": "1"}


@pytest.mark.parametrize(
    "line", [b"hunter2", b"B='hunter2", b'B="a"hunter2', b"1B=hunter2", b"B=hunter2\xfc"]
)
def test_a_bad_line_is_named_by_its_number_and_never_repeated(line):
    with pytest.raises(BadInput, match="Line 2 ") as refusal:
        read_env_file(b"A=1\n" + line)
    assert "hunter2" not in str(refusal.value)
