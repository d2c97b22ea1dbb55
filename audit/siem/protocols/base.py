from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from urllib.parse import urlsplit
from uuid import UUID

from django.conf import settings

from audit.siem.failures import Failure
from audit.siem.messages import Message
from audit.siem.models import Config

LONGEST_ERROR = 400


class Sender(ABC):
    """Speaks one protocol to one destination."""

    def __init__(self, destination_id: UUID, config: Config, seconds: float) -> None:
        # Not at the top, as most web workers never send and need not hold an HTTP client in memory.
        from audit.siem.https import Client

        self.destination_id = destination_id
        self.config = config
        self.client = Client(config["ca_certificates"], seconds)

    @abstractmethod
    def encode(self, message: Message) -> bytes:
        """Returns one message's part of a request's body."""

    @abstractmethod
    def post(self, messages: Sequence[Message], parts: Sequence[bytes]) -> None:
        """Sends the encoded messages, and raises a `Failure` unless every one was accepted."""

    def send(self, messages: Sequence[Message], parts: Sequence[bytes] | None = None) -> None:
        try:
            self.post(messages, parts or [self.encode(message) for message in messages])
        except Failure as failure:
            failure.args = (self._fit_to_show(str(failure)),)
            raise

    def close(self) -> None:
        self.client.close()

    def secrets(self) -> list[str]:
        return [self.config["credential"]]

    @cached_property
    def server_name(self) -> str:
        return str(urlsplit(settings.ARGON_PUBLIC_URL).hostname)

    def _fit_to_show(self, text: str) -> str:
        """Hides credentials in an error's text, and makes it short and printable.

        An error quotes the receiver, which may in turn quote a credential.
        """
        for secret in self.secrets():
            text = text.replace(secret, "[hidden]")
        shown = "".join(letter if letter.isprintable() else " " for letter in text[:LONGEST_ERROR])
        return shown + "…" if len(text) > LONGEST_ERROR else shown
