"""The ways in which a request is refused. Pages and the API show `message` as it is."""

from uuid import UUID


class Refusal(Exception):
    status = 400
    code = "invalid"
    # What an API caller needs beyond the message, if anything.
    details: object = None

    def __init__(self, message: str, *, code: str | None = None, field: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        if code:
            self.code = code


class Invalid(Refusal):
    """The input is wrong, and the sender can mend it."""


class SignInNeeded(Refusal):
    status = 401
    code = "sign_in_needed"


class ReauthenticationNeeded(Refusal):
    """The person may do this, once they have given their master password or a passkey again."""

    status = 403
    code = "reauthentication_needed"


class Denial(Refusal):
    """A refusal for want of rights. It is logged once the action has rolled back."""

    def __init__(self, message: str, *, target_id: UUID | None = None, vault_id: UUID | None = None) -> None:
        super().__init__(message)
        self.target_id = target_id
        self.vault_id = vault_id


class Forbidden(Denial):
    status = 403
    code = "forbidden"


class Unconfirmed(Forbidden):
    """The person would be allowed to do this, had they been confirmed."""

    def __init__(self) -> None:
        super().__init__("That has to wait until you are confirmed, or have entered your access key.")


class NotFound(Denial):
    """The thing is absent, or the person may not know that it exists: both look the same."""

    status = 404
    code = "not_found"

    def __init__(
        self,
        message: str = "That does not exist, or you have no access to it.",
        *,
        target_id: UUID | None = None,
    ) -> None:
        super().__init__(message, target_id=target_id)


class Conflict(Refusal):
    """The state changed since the sender last looked."""

    status = 409
    code = "conflict"


class Throttled(Refusal):
    status = 429
    code = "throttled"

    def __init__(self, message: str, *, retry_after: int) -> None:
        super().__init__(message)
        self.retry_after = retry_after
