"""Whatever a CSV writer is given, the reader gives back."""

import csv
import io

from hypothesis import given, seed, settings
from hypothesis import strategies as st

from tests.vaults.transfer.driver import LOGIN, Refused, flat
from tests.vaults.transfer.hostile import item

NASTY = [
    *"\",;\t|\r\n\\' =+-@\0\x1a\ufeff\u2028\u202e",
    "\r\n",
    '""',
    "&amp;",
    "007",
    "1e5",
    "🔑",
    "é",
    "sep=;",
    "```",
]
hostile = st.lists(st.sampled_from(NASTY) | st.text(max_size=4), max_size=8).map("".join)
visible = hostile.filter(lambda text: any(character.isalnum() for character in text))
thorough = settings(max_examples=300, deadline=None, database=None)


@seed(9)
@thorough
@given(
    logins=st.lists(
        st.fixed_dictionaries({"name": visible, "username": hostile, "password": hostile, "note": hostile}),
        min_size=1,
        max_size=4,
    ),
    columns=st.permutations(["name", "url", "username", "password", "note"]),
    delimiter=st.sampled_from(",;\t"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
    last_line_ends=st.booleans(),
)
def test_hostile_strings_survive_any_way_of_saving(
    read, logins, columns, delimiter, line_end, quoting, encoding, last_line_ends
):
    def line(cells):
        buffer = io.StringIO(newline="")
        csv.writer(buffer, delimiter=delimiter, quoting=quoting).writerow(cells)
        return buffer.getvalue().removesuffix("\r\n")

    rows = [columns, *([login.get(column, "") for column in columns] for login in logins)]
    text = line_end.join(map(line, rows)) + line_end * last_line_ends

    found = read(text.encode(encoding)).values

    assert [each.get("password", "") for each in found] == [login["password"] for login in logins]
    for column, member in {"name": "title", "username": "username", "note": "notes"}.items():
        expected = [login[column].replace(line_end, "\n") for login in logins]
        assert [each.get(member, "") for each in found] == expected


@seed(9)
@thorough
@given(
    title=visible,
    username=hostile,
    password=hostile,
    notes=hostile,
    field=st.tuples(visible, hostile, st.booleans()),
)
def test_argons_own_csv_reads_back_the_same(driver, title, username, password, notes, field):
    fields = [dict(zip(("name", "value", "hidden"), field, strict=True))]
    login = item(
        LOGIN, {"title": title, "username": username, "password": password, "notes": notes, "fields": fields}
    )

    written = driver.write("csv", [{"name": "V", "folders": [], "items": [login]}])

    assert driver.read(written["file"]).one == flat(login)


@seed(9)
@thorough
@given(
    start=st.sampled_from(
        [
            b"",
            b"name,url,username,password\n",
            b'{"items":[',
            b"<KeePassFile>",
            b"PK\3\4",
            b"ARGONARC",
            b"\3\xd9\xa2\x9ag\xfbK\xb5",
        ]
    ),
    rest=st.binary(max_size=80) | hostile.map(str.encode),
)
def test_rubbish_is_read_or_refused_and_never_crashes(read, start, rest):
    try:
        outcome = read(start + rest)["format"]
    except Refused as refusal:
        outcome = str(refusal)

    assert outcome
