"""The one way in which names and addresses are cleaned, and periods worded."""

import unicodedata

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

NAME_LENGTH = 200
ADDRESS_LENGTH = 254


def clean_name(text: str) -> str:
    name = text.strip()
    if not name:
        raise ValueError("Enter a name.")
    if len(name) > NAME_LENGTH:
        raise ValueError(f"Use at most {NAME_LENGTH} characters; this has {len(name)}.")
    if any(unicodedata.category(character) in {"Cc", "Cs", "Zl", "Zp"} for character in name):
        raise ValueError("A name cannot hold line breaks or control characters.")
    return name


def clean_address(text: str) -> str:
    address = "".join(text.split()).lower()
    try:
        validate_email(address)
    except ValidationError:
        raise ValueError("Enter an email address, such as name@example.com.") from None
    # Django's validator admits control characters inside quotes, and 320 characters.
    if len(address) > ADDRESS_LENGTH or not address.isprintable():
        raise ValueError("Enter an email address, such as name@example.com.")
    return address


def hours_in_words(hours: int) -> str:
    count, unit = (hours, "hour") if hours % 24 else (hours // 24, "day")
    return f"{count} {unit}{'' if count == 1 else 's'}"
