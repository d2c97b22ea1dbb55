from django import forms
from django.utils.encoding import punycode

from accounts.mail import mime, smtp
from accounts.models import MailServer
from argon_core import outbound
from argon_core.form_fields import HOST_NAME, LITERAL, NOT_A_LOGIN, CertificatesField, CleanedField
from argon_core.text import clean_address, clean_name


def _clean_host(text: str) -> str:
    try:
        host = punycode(text.strip("[]").lower())
    except UnicodeError:
        host = ""
    if not HOST_NAME.fullmatch(host.encode()) or host.count(":") == 1 or len(host) > 253:
        raise ValueError("Enter a host name alone, such as smtp.example.com.")
    try:
        outbound.check_literal(host)
    except outbound.AddressRefused as refusal:
        raise ValueError(smtp.explain_refusal(refusal)) from None
    return host


def _clean_mailbox(text: str) -> str:
    address = clean_address(text)
    try:
        mime.in_ascii(address)
    except UnicodeError:
        raise ValueError("That address cannot be written in a message.") from None
    return address


class TeamNameForm(forms.Form):
    name = CleanedField(clean_name, label="Team name")


class MailServerForm(forms.Form):
    host = CleanedField(_clean_host, widget=forms.TextInput(LITERAL | {"placeholder": "smtp.example.com"}))
    port = forms.IntegerField(min_value=1, max_value=65535, initial=587)
    security = forms.ChoiceField(label="Encryption", choices=MailServer.Security.choices)
    username = forms.CharField(
        label="User name", required=False, max_length=320, widget=forms.TextInput(LITERAL)
    )
    password = forms.CharField(
        required=False,
        strip=False,
        max_length=1000,
        # Keeps what was just typed after a validation error. The stored password never reaches a form.
        widget=forms.PasswordInput(NOT_A_LOGIN, render_value=True),
    )
    sender = CleanedField(
        _clean_mailbox, label="Sender address", widget=forms.EmailInput({"placeholder": "argon@example.com"})
    )
    ca_certificates = CertificatesField(
        help_text="In PEM. Argon then trusts this authority alone for the mail server.",
    )


class TestMessageForm(forms.Form):
    recipient = CleanedField(_clean_mailbox, label="Send a test message to", widget=forms.EmailInput())
