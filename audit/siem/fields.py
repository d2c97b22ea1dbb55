"""Form fields for values that end up in a request's address or headers."""

import re
from typing import TYPE_CHECKING, Any

from django import forms

from argon_core import outbound
from argon_core.form_fields import HOST_NAME, LITERAL, NOT_A_LOGIN

# httpx is imported on first use, as it costs a web process several MiB.
if TYPE_CHECKING:
    import httpx


class HttpsField(forms.CharField):
    """An address to which Argon adds a path, unless it is `whole`."""

    def __init__(self, *, example: str, whole: bool = False, **options: Any) -> None:
        widget = forms.TextInput(LITERAL | {"placeholder": example, "inputmode": "url"})
        super().__init__(max_length=2000, widget=widget, **options)
        self.example, self.whole = example, whole

    def clean(self, value: Any) -> str:
        url = self._parse(super().clean(value))
        if url.userinfo:
            raise forms.ValidationError("Leave the user name and password out of the address.")
        if url.fragment or (url.query and not self.whole):
            raise forms.ValidationError(f"Leave out the {'#' if url.fragment else '?'} and what follows it.")
        try:
            outbound.check_literal(url.raw_host.decode())
        except outbound.AddressRefused as refusal:
            raise forms.ValidationError(str(refusal)) from None
        return str(url).rstrip("#" if self.whole else "/?#")

    def _parse(self, text: str) -> "httpx.URL":
        import httpx

        try:
            url = httpx.URL(text)
            has_port = url.port is None or 0 < url.port < 2**16
            if url.scheme == "https" and HOST_NAME.fullmatch(url.raw_host) and has_port:
                return url
        except (httpx.InvalidURL, UnicodeError):
            pass
        raise forms.ValidationError(f"Enter an HTTPS address, such as {self.example}")


class NameField(forms.RegexField):
    """The receiver's own name for something."""

    def __init__(self, pattern: str, rule: str, **options: Any) -> None:
        super().__init__(
            re.compile(rf"\A(?:{pattern})\Z", re.ASCII),
            max_length=255,
            strip=True,
            widget=forms.TextInput(LITERAL),
            error_messages={"invalid": rule},
            **options,
        )


class CredentialField(forms.RegexField):
    def __init__(self, **options: Any) -> None:
        super().__init__(
            r"\A[!-~]+\Z",
            max_length=2000,
            strip=True,
            # What was just typed survives an error. What is stored never reaches a form.
            widget=forms.PasswordInput(NOT_A_LOGIN, render_value=True),
            error_messages={"invalid": "Paste the value alone: it has no spaces or accented letters."},
            **options,
        )
