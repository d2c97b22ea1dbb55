"""The JSON formats and their zips."""

import hashlib

import pytest
from cryptography.hazmat.primitives.kdf.argon2 import Argon2id

from tests.vaults.transfer.driver import CARD, FILE, IDENTITY, LOGIN, NOTE, OTP, Refused
from tests.vaults.transfer.files import protected, zipped


def test_a_bitwarden_zip_keeps_history_passkeys_and_files_and_survives_a_bad_item(read):
    login = {
        "type": 1,
        "name": "A/B",
        "collectionIds": ["c1", "c2"],
        "login": {
            "password": "new",
            "fido2Credentials": [{"keyValue": "k"}],
            "passwordRevisionDate": "2020-01-02T00:00:00Z",
        },
        "passwordHistory": [
            {"password": "second", "lastUsedDate": "2020"},
            {"password": "first", "lastUsedDate": "2019"},
        ],
        "novelty": {"colour": "red"},
    }
    items = [
        login,
        "rubbish",
        {"type": 5, "name": "Key", "sshKey": {"privateKey": "pem"}},
        {"type": 1, "deletedDate": "2020"},
    ]
    document = {"collections": [{"id": "c1", "name": "X/Y"}, {"id": "c2", "name": "Z"}], "items": items}
    files = {"attachments/A_B/a.txt": "a", "attachments/Lost/b.txt": "b", "__MACOSX/._x": "", "readme": ""}

    found = read(zipped({"data.json": document, **files}))

    first, key, lost = found.values
    assert (first["folder"], first["tags"], first["files"]) == ("X/Y", ["Z"], {"a.txt": b"a"})
    assert [old["password"] for old in first["history"]] == ["first", "second"]
    assert first["fields"] == [("Novelty colour", "red", False), ("Passkey", '{"keyValue":"k"}', True)]
    assert found["items"][0]["secretChangedAt"] == "2020-01-02T00:00:00.000Z"
    assert key == {"type": NOTE, "title": "Key", "fields": [("Private key", "pem", True)]}
    assert (lost["type"], lost["files"], found["trashed"]) == (FILE, {"b.txt": b"b"}, 1)
    assert [(each["where"], each.get("skipped", False)) for each in found["problems"]] == [
        ("Item 1", False),
        ("Item 2", True),
        ("attachments/Lost/b.txt", False),
        ("readme", False),
    ]


@pytest.mark.parametrize("kdf", ["pbkdf2", "argon2id"])
def test_bitwardens_protected_export_opens_with_its_password_only(read, kdf):
    password, salt = "pässword".encode(), b"c2FsdA=="
    if kdf == "pbkdf2":
        file = protected(hashlib.pbkdf2_hmac("sha256", password, salt, 5000), kdfType=0, kdfIterations=5000)
    else:
        argon2 = Argon2id(
            salt=hashlib.sha256(salt).digest(), length=32, iterations=2, lanes=4, memory_cost=1024
        )
        file = protected(argon2.derive(password), kdfType=1, kdfIterations=2, kdfMemory=1, kdfParallelism=4)

    assert read(file, password="pässword").one["password"] == " p "
    with pytest.raises(Refused, match="password is wrong"):
        read(file, password="password")
    with pytest.raises(Refused, match="needs its password"):
        read(file)


def test_1pux_keeps_sections_documents_and_attachments(read):
    fields = [
        {"title": "code", "value": {"totp": "JBSWY3DP"}},
        {"title": "born", "value": {"date": 86400}},
        {"title": "scan", "value": {"file": {"documentId": "d2", "fileName": "scan.png"}}},
    ]
    items = [
        {
            "categoryUuid": "005",
            "state": "archived",
            "favIndex": 2,
            "overview": {"title": "P"},
            "details": {"password": "p", "sections": [{"fields": fields}]},
        },
        {
            "categoryUuid": "006",
            "overview": {"title": "D"},
            "details": {"documentAttributes": {"documentId": "d1", "fileName": "a.pdf"}},
        },
        {"item": {"categoryUuid": "001", "trashed": True}},
    ]
    document = {"accounts": [{"vaults": [{"attrs": {"name": "Private"}, "items": items}]}]}

    found = read(
        zipped(
            {
                "export.attributes": "{}",
                "export.data": document,
                "files/d1__a.pdf": "A",
                "files/d2__scan.png": "S",
            }
        )
    )

    assert found.values == [
        {
            "type": LOGIN,
            "title": "P",
            "password": "p",
            "totp": "JBSWY3DP",
            "folder": "Private",
            "favorite": True,
        }
        | {"tags": ["archived"], "fields": [("born", "1970-01-02", False)], "files": {"scan.png": b"S"}},
        {"type": FILE, "title": "D", "size": 1, "folder": "Private", "files": {"a.pdf": b"A"}},
    ]
    assert (found["trashed"], found.messages) == (1, [])


def test_proton_keeps_both_names_extra_fields_and_files(read):
    extra = [{"fieldName": "Second", "type": "totp", "data": {"totpUri": "MFRGG"}}]
    content = {"itemEmail": "m@a.example", "itemUsername": "u", "totpUri": "JBSWY3DP"}
    person = {
        "fullName": "Mia M",
        "extraSections": [
            {"sectionFields": [{"fieldName": "K", "type": "hidden", "data": {"content": "v"}}]}
        ],
    }
    items = [
        {
            "state": 1,
            "files": ["a.1.txt"],
            "data": {"type": "login", "metadata": {"name": "T"}, "content": content, "extraFields": extra},
        },
        {"state": 1, "data": {"type": "identity", "content": person}},
        {"state": 2, "data": {"type": "note"}},
    ]

    found = read(
        zipped(
            {
                "Proton Pass/data.json": {"vaults": {"v": {"name": "V", "items": items}}},
                "Proton Pass/files/a.1.txt": "A",
            }
        )
    )

    login, identity = found.values
    assert (login["username"], login["totp"], login["files"], found["trashed"]) == (
        "u",
        "JBSWY3DP",
        {"a.1.txt": b"A"},
        1,
    )
    assert login["fields"] == [("Item email", "m@a.example", False), ("Second", "MFRGG", True)]
    assert identity == {
        "type": IDENTITY,
        "title": "Mia M",
        "name": "Mia M",
        "folder": "V",
        "fields": [("K", "v", True)],
    }


def test_keeper_records_keep_their_typed_fields(read):
    fields = {
        "$paymentCard::1": {"cardNumber": "0042", "cardExpirationDate": "04/2031"},
        "$pinCode::1": "7",
        "$text:Bank:1": "B",
    }
    folders = [{"shared_folder": "Team ", "folder": "A\\B"}, {"folder": "Mine"}]

    found = read(
        {"records": [{"title": "T", "$type": "bankCard", "custom_fields": fields, "folders": folders}]}
    )

    assert found.one == {
        "type": CARD,
        "title": "T",
        "number": "0042",
        "expiry": "04/2031",
        "folder": "Team/A/B",
    } | {
        "tags": ["Mine"],
        "fields": [("Pin code", "7", True), ("Bank", "B", False)],
    }


def test_psono_keeps_code_settings_and_variables_and_leaves_deleted_folders(read):
    items = [
        {
            "type": "totp",
            "name": "C",
            "totp_code": "jbsw y3dp",
            "totp_period": 60,
            "totp_digits": 8,
            "totp_algorithm": "SHA512",
        },
        {
            "type": "environment_variables",
            "name": "E",
            "environment_variables_variables": [{"key": "K", "value": "v"}],
            "tags": ["t"],
        },
        {"type": "credit_card", "name": "V", "credit_card_name": "Mia", "credit_card_valid_through": "0431"},
    ]

    found = read({"items": items, "folders": [{"name": "Old", "deleted": True, "items": [{"type": "note"}]}]})

    assert found.values == [
        {
            "type": OTP,
            "title": "C",
            "totp": "otpauth://totp/C?secret=jbswy3dp&algorithm=SHA512&period=60&digits=8",
        },
        {"type": NOTE, "title": "E", "tags": ["t"], "fields": [("K", "v", True)]},
        {"type": CARD, "title": "V", "cardholder": "Mia", "expiry": "04/2031"},
    ]
    assert found["trashed"] == 1


def test_cxf_merges_an_items_credentials_and_tolerates_unknown_ones(read):
    credentials = [
        {"type": "credit-card", "number": {"fieldType": "concealed-string", "value": "0042"}},
        {"type": "basic-auth", "password": {"fieldType": "concealed-string", "value": "p"}},
        {"type": "custom-fields", "fields": [{"label": "otp", "value": "otpauth://totp/?secret=JBSWY3DP"}]},
        {"type": "hologram", "shape": {"fieldType": "concealed-string", "value": "cube"}},
    ]
    collections = [{"title": "A", "subCollections": [{"title": "B", "items": [{"item": "i"}]}]}]
    account = {"collections": collections, "items": [{"id": "i", "title": "T", "credentials": credentials}]}

    assert read({"exporterRpId": "x", "accounts": [account]}).one == {
        "type": LOGIN,
        "title": "T",
        "password": "p",
        "totp": "otpauth://totp/?secret=JBSWY3DP",
        "folder": "A/B",
        "fields": [("Number", "0042", True), ("Shape", "cube", True)],
    }


def test_the_zips_of_dashlane_and_safari_are_read_whole(read):
    dashlane = {
        "credentials.csv": "username,username2,title,password\nu,,L,p\n",
        "securenotes.csv": "title,note\nN,n\n",
        "payments.csv": "type,account_name,cc_number,expiration_month,expiration_year\n"
        "payment_card,V,0042,4,2031\n",
        "ids.csv": "type,number,name,place_of_issue\n",
    }
    safari = {
        "Passwörter.csv": "Title,URL,Username,Password,Notes,OTPAuth\nL,,u,p,,\n",
        "Zahlungskarten.json": {
            "payment_cards": [
                {"card_number": "0042", "card_expiration_month": 4, "card_expiration_year": 2031}
            ]
        },
        "Verlauf.json": {"history": []},
    }

    assert [each["type"] for each in read(zipped(dashlane)).values] == [LOGIN, NOTE, CARD]
    found = read(zipped(safari))
    assert (found["format"], found.values[1]["expiry"]) == ("Safari CSV", "04/2031")
    assert [each["where"] for each in found["problems"]] == ["Verlauf.json"]
