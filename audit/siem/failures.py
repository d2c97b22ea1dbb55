"""Why a delivery failed, sorted by what to do next. The text is shown to Admins."""


class Failure(Exception):
    def __init__(self, message: str, *, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after
        # How many messages at the start of the batch were taken all the same.
        self.accepted = 0


class Transient(Failure):
    """Likely to pass by itself."""


class Rejected(Failure):
    """A credential, a setting or the payload is wrong."""


class TooLarge(Rejected):
    """A smaller batch may pass."""


class Gone(Rejected):
    """The receiver wants nothing more."""
