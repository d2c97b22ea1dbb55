from pathlib import Path

import pytest

from tests.vaults.transfer.driver import CARD, IDENTITY, LOGIN, NOTE, Refused

SAMPLES = Path(__file__).with_name("samples")
CLEAN = (SAMPLES / "bitwarden.csv").read_text()
HEADER, BODY = CLEAN.split("\n", 1)
CHROME = "name,url,username,password\n"
LASTPASS = "url,username,password,totp,extra,name,grouping,fav\n"
CAFE = {
    "type": LOGIN,
    "title": "Café Zürich",
    "username": "jürgen",
    "password": '  größer; "als", 10 ',
    "urls": ["https://cafe.example.com/?a=1,2", "https://app.example.com"],
    "totp": "JBSWY3DPEHPK3PXP",
    "notes": "Tisch am Fenster\nRechnung in €",
    "fields": [("PIN", "0042", True)],
    "folder": "Büro/Küche",
    "favorite": True,
}


@pytest.mark.parametrize(
    "saved",
    [
        *(
            pytest.param(CLEAN.encode(name), id=name)
            for name in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]
        ),
        pytest.param(CLEAN.replace("\n", "\r\n"), id="CRLF"),
        pytest.param(CLEAN.replace("\n", "\r"), id="CR"),
        pytest.param(f"{HEADER}\r\n{BODY}", id="mixed line ends"),
        pytest.param(f"{HEADER.upper().replace('_', ' ')},\n{BODY}", id="another header style"),
        pytest.param(f"\n\n{HEADER}\n\n,,,\n{BODY} \n\x1a", id="blank rows"),
        pytest.param(f'Our "passwords", 2026\n\n{CLEAN}', id="a title"),
        pytest.param(f"sep=,\n{CLEAN}{HEADER}\n", id="a repeated header"),
        pytest.param(f"```csv\n{CLEAN}```\n", id="copied from a chat"),
        pytest.param(CLEAN.replace("Küche,1,", "Küche,1.0,"), id="a number with a point"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(read, saved):
    cafe, giro, alarm = read(saved).values

    assert cafe == CAFE
    assert (giro["username"], giro["password"]) == ("007", "000123")
    assert alarm == {"type": NOTE, "title": "Alarm", "notes": "Code is 1234"}


@pytest.mark.parametrize(
    ("encoding", "answer", "title"),
    [
        ("cp1252", "windows-1252", "Société Générale – 5 €"),
        ("cp1250", "windows-1250", "Příliš žluťoučký kůň"),
        ("cp1251", "windows-1251", "Сбербанк Онлайн"),
        ("shift_jis", "shift_jis", "みずほ銀行 ログイン"),
        ("cp949", "euc-kr", "국민은행 인터넷뱅킹"),
        ("cp874", "windows-874", "ธนาคารกรุงเทพ บัญชี"),
        ("gbk", "gbk", "中国银行 网上支付"),
    ],
)
def test_a_code_page_is_guessed_and_put_to_the_user(read, encoding, answer, title):
    found = read(f"{CHROME}{title},,u,p\n".encode(encoding))

    assert (found.one["title"], found.answers) == (title, {"encoding": answer})
    assert title.split()[0] in found["questions"][0]["choices"][0]["example"]


def test_the_users_choice_of_code_page_overrules_the_guess(read):
    file = f"{CHROME}Bank,,u,hasło\n".encode("cp1250")

    assert read(file, answers={"encoding": "windows-1252"}).one["password"] == "has³o"
    assert read(file, answers={"encoding": "windows-1250"}).one["password"] == "hasło"


def test_a_line_added_in_another_encoding_spoils_nothing(read):
    found = read(f"{CHROME}Zürich,,jürgen,größer €\n".encode() + b"Caf\xe9,,u,p\n")

    assert (found.values[0]["password"], found.values[1]["title"]) == ("größer €", "Café")
    assert found.answers == {"encoding": "utf-8"}


def test_bytes_that_the_chosen_code_page_lacks_are_reported_by_row(read):
    found = read(CHROME.encode() + b"A,,u,p\nB,,u,\x81\n", answers={"encoding": "shift_jis"})

    assert found.messages == ["Line 3: Some of its characters could not be read, and show as \ufffd."]


def test_entities_from_lastpass_are_shown_and_decoded_only_on_request(read):
    file = f"{LASTPASS}https://a.example,u,a&amp;b&lt;&amp;lt;,,,A,,0\n"

    found = read(file)

    assert found.one["password"] == "a&amp;b&lt;&amp;lt;"
    assert [choice["example"] for choice in found["questions"][0]["choices"]] == [
        "a&amp;b&lt;&amp;lt;",
        "a&b<&lt;",
    ]
    assert read(file, answers={"entities": "decode"}).one["password"] == "a&b<&lt;"
    assert read(file.replace("&", "+")).answers == {}


def test_bad_rows_are_named_by_line_and_the_others_are_read(read):
    found = read(
        f'{CHROME}"Two\nlines",,u,p\nOpen,,u,"never closed\nWide,,u,a,b\n'
        'Excel,,u,1.23457E+15\nTotal\n"Last",,u,p\n'
    )

    assert [each.get("password") for each in found.values] == [
        "p",
        '"never closed',
        "a",
        "1.23457E+15",
        None,
        "p",
    ]
    assert found.values[2]["fields"] == [("Column 5", "b", True)]
    assert [message[:24] for message in found.messages] == [
        "Line 4: A quote in it is",
        "Line 5: It has more cell",
        "Line 6: A spreadsheet se",
        "Line 7: It has no userna",
    ]


DIALECTS = {
    "1Password": (
        "Title,Url,Username,Password,OTPAuth,Favorite,Archived,Tags,Notes\nT,,u,p,jbsw y3dp,true,true,a;b,n",
        {"tags": ["archived", "a", "b"], "favorite": True, "totp": "jbsw y3dp", "notes": "n"},
    ),
    "Bitwarden": (
        'collections,type,name,login_username,login_password,login_totp,Owner\n"A/B,C",login,T,u,p,1019,Ops',
        {
            "folder": "A/B",
            "tags": ["C"],
            "fields": [("One-time code", "1019", True), ("Owner", "Ops", False)],
        },
    ),
    "Chrome": (f"{CHROME}T,android://x@com.app/,u,p", {"urls": ["android://x@com.app/"]}),
    "Dashlane": (
        "username,username2,username3,title,password,note,url,category,otpSecret\nu,v,,T,p,,,Work,JBSWY3DP",
        {"folder": "Work", "totp": "JBSWY3DP", "fields": [("username2", "v", False)]},
    ),
    "Firefox": (
        "url,username,password,httpRealm,guid\nchrome://FirefoxAccounts,x,{},,1\nhttps://www.a.example,u,p,,2",
        {"title": "a.example", "urls": ["https://www.a.example"]},
    ),
    "KeePassXC": (
        "Group,Title,Username,Password,Icon,Last Modified\nMine/A,T,u,p,0,\nMine/Papierkorb/B,Gone,u,p,0,",
        {"folder": "A"},
    ),
    "KeePassXC or Passbolt": (
        "Title,Username,URL,Password,Notes,Group\nT,u,,p,,Servers",
        {"folder": "Servers"},
    ),
    "LastPass": (
        f"{LASTPASS}http://group,,,,,,Empty,0\nhttp://,u,p,,,T,A\\B/C,1",
        {"folder": "A/B/C", "favorite": True},
    ),
    "NordPass": (
        "name,url,additional_urls,username,password,cardholdername,folder,full_name,type,custom_fields\n"
        "F,,,,,,,,folder,\n"
        'T,a.example,"[""b.example""]",u,p,,F,,password,"[{""type"":""hidden"",""label"":""K"",""value"":""v""}]"',
        {"folder": "F", "urls": ["a.example", "b.example"], "fields": [("K", "v", True)]},
    ),
    "Proton Pass": (
        "type,name,url,email,username,password,note,totp,createTime,vault\n"
        'login,T,"a.example, b.example",m@a.example,u,p,,,1,V',
        {"folder": "V", "urls": ["a.example", "b.example"], "fields": [("email", "m@a.example", False)]},
    ),
    "Safari": ("Title,URL,Username,Password,OTPAuth\nT,,u,p,JBSWY3DP", {"totp": "JBSWY3DP"}),
}


@pytest.mark.parametrize("name", DIALECTS)
def test_each_dialect_is_recognised_and_loses_nothing(read, name):
    text, expected = DIALECTS[name]

    found = read(text)

    assert found["format"] == f"{name} CSV"
    assert found.one == {"type": LOGIN, "title": "T", "username": "u", "password": "p"} | expected


def test_lastpass_notes_become_cards_identities_and_logins(read):
    bodies = [
        "Credit Card\nLanguage:en-US\nNumber:0042\nStart Date:,\nExpiration Date:May,2031\nNotes:a: b\nc",
        'Address\nFirst Name:Mia\nLast Name:M\nPhone:{""num"":""555"",""ext"":""""}',
        "Wi-Fi Password\nSSID:Office\nPassword: a:b ",
        "SSH Key\nPrivate Key:-----BEGIN K-----\nProc-Type: 4\nAAAA\n-----END K-----\nHostname:h",
    ]
    card, identity, wifi, key = read(
        LASTPASS + "".join(f'http://sn,,,,"NoteType:{body}",T,,0\n' for body in bodies)
    ).values

    assert card == {"type": CARD, "title": "T", "number": "0042", "expiry": "05/2031", "notes": "a: b\nc"}
    assert identity == {"type": IDENTITY, "title": "T", "name": "Mia M", "phone": "555"}
    assert (wifi["type"], wifi["password"], wifi["fields"][0]) == (LOGIN, " a:b ", ("SSID", "Office", False))
    assert key["fields"][0] == ("Private Key", "-----BEGIN K-----\nProc-Type: 4\nAAAA\n-----END K-----", True)


def test_keepers_file_without_a_header_is_offered_as_such(read):
    found = read((SAMPLES / "keeper.csv").read_bytes())

    assert found.answers == {"layout": "keeper"}
    cafe = found.values[0]
    assert (cafe["folder"], cafe["totp"], cafe["fields"]) == (
        "Team/Büro/Küche",
        "JBSWY3DPEHPK3PXP",
        [("Tisch", "4", False)],
    )


def test_a_group_that_holds_everything_is_asked_about(read):
    file = "Group,Title,Username,Password\nMine,A,u,p\nMine/Sub,B,u,p\n"

    assert read(file).answers == {"root": "drop"}
    assert [each["folder"] for each in read(file, answers={"root": "keep"}).values] == ["Mine", "Mine/Sub"]


def test_any_other_csv_gets_a_mapping_that_can_be_changed(read):
    file = (SAMPLES / "spreadsheet.csv").read_bytes()

    assert [each["target"] for each in read(file)["columns"]] == [
        "title",
        "username",
        "password",
        "url",
        "field",
    ]
    assert read(file, targets={4: "folder"}).values[1]["folder"] == "Finance"
    bare = read("mia@a.example;007\nmax@a.example;008\n", targets={0: "username", 1: "password"})
    assert [each["password"] for each in bare.values] == ["007", "008"]


def test_more_items_than_the_limit_are_refused(read):
    with pytest.raises(Refused, match="more than 100,000 items"):
        read(CHROME + "a,,,p\n" * 100_001)
