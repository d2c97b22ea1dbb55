"""Form fields that several apps share."""

import re
from collections.abc import Callable
from typing import Any

from django import forms

HOST_NAME = re.compile(rb"(?:[\w-]{1,63}\.)*[\w-]{1,63}\.?|[0-9a-f:.]+")
LITERAL = {"autocomplete": "off", "autocapitalize": "off", "spellcheck": "false"}
# Keeps a browser from filling in, or offering to save, the master password.
NOT_A_LOGIN = LITERAL | {"autocomplete": "one-time-code"}


class CleanedField(forms.CharField):
    """Text that passes through a function which raises ValueError with a message for people."""

    def __init__(self, cleaner: Callable[[str], str], **options: Any) -> None:
        super().__init__(**options)
        self._cleaner = cleaner

    def clean(self, value: Any) -> str:
        try:
            return self._cleaner(super().clean(value))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class CertificatesField(forms.CharField):
    widget = forms.Textarea(LITERAL | {"rows": "4", "class": "mono"})

    def __init__(self, *, help_text: str) -> None:
        super().__init__(
            label="Certificate authority", required=False, max_length=50_000, help_text=help_text
        )

    def clean(self, value: Any) -> str:
        """Keeps only the certificates, in case a private key was pasted with them."""
        # Imported on first use, as it costs a web process several MiB.
        from cryptography import x509
        from cryptography.hazmat.primitives.serialization import Encoding

        text: str = super().clean(value)
        try:
            certificates = x509.load_pem_x509_certificates(text.encode()) if text else []
        except (ValueError, x509.InvalidVersion):
            raise forms.ValidationError(
                "Paste PEM text that starts with -----BEGIN CERTIFICATE-----."
            ) from None
        return "".join(certificate.public_bytes(Encoding.PEM).decode() for certificate in certificates)
