"""Entries of every type, with values that formats tend to damage."""

from tests.vaults.transfer.driver import CARD, FILE, IDENTITY, LOGIN, NOTE, OTP

FILE_PASSWORD = "kettle-Δöض-marmot-ledger-41"
PASSWORD = ' =1+1,"q";\t<b>&amp;]]> \\ 🔑 שלום\r\n007 '
TOTP = "otpauth://totp/Acme:mia?secret=JBSWY3DPEHPK3PXP&digits=8&period=60&algorithm=SHA256"
FIELDS = [
    {"name": "PIN", "value": "0042", "hidden": True},
    {"name": "<i>Desk</i>", "value": "a\tb\nc", "hidden": False},
]
# Longer than one piece of the encrypted stream.
CONTENT = bytes(range(256)) * 4200

MEMBERS = {
    LOGIN: {
        "title": "=cmd|<img src=x>",
        "username": "-mia ",
        "urls": ["https://a.example.com/?x=1,2", "not a url"],
        "password": PASSWORD,
        "totp": TOTP,
        "notes": "one\ttab ]]> & <x>\ntwo",
        "fields": FIELDS,
    },
    NOTE: {"title": "秘密", "notes": " line\n\n"},
    CARD: {"title": "Visa", "number": "4111 1111", "expiry": "04/2031", "cvv": "007", "cardholder": "Mia M"},
    IDENTITY: {
        "title": "Mia",
        "name": "Mia van Member",
        "address": "1 Main St\nFlat 2\nSpringfield\nUS",
        "phone": "+1 (555) 0100",
        "email": "mia@example.com",
        "ssn": "000-12-3456",
        "passport": "X123",
    },
    OTP: {"title": "VPN", "username": "mia", "totp": "otpauth://hotp/VPN?secret=JBSWY3DP&counter=7"},
}


def version(members):
    overview = {name: members[name] for name in ("title", "username", "urls", "size") if name in members}
    details = {name: value for name, value in members.items() if name not in overview}
    return {"content": {"overview": overview, "details": details}}


def item(type, members, **more):
    return {
        "type": type,
        "folder": [],
        "tags": [],
        "favorite": False,
        "history": [],
        **version(members),
        **more,
    }


def vault():
    old = version(MEMBERS[LOGIN] | {"password": "the old one"})
    file = {"name": "../key ü.bin", "mediaType": "application/octet-stream", "content": CONTENT}
    items = [
        item(
            LOGIN,
            MEMBERS[LOGIN],
            folder=["Büro", "A & B"],
            tags=["env:prod", "ü"],
            favorite=True,
            history=[old],
        ),
        *(item(type, MEMBERS[type]) for type in (NOTE, CARD, IDENTITY, OTP)),
        item(FILE, {"title": "Key", "size": len(CONTENT)}, file=file),
    ]
    return {"name": "Ops", "folders": [["Büro"], ["Büro", "A & B"], ["Empty"]], "items": items}
