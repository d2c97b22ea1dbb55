"""What the command keeps between runs, in files that only their owner can read."""

import json
import os
from base64 import b64decode
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from uuid import uuid4

from ..errors import BadInput
from ..format.documents import Document, encode_document
from ..format.errors import FormatError
from ..format.keys import Kind
from ..format.unlocking import Pin
from ..session import Session

LOGIN_FILE = "login.json"


@dataclass(frozen=True)
class Login:
    """A saved login.

    Its key is locked by a secret that the server gives only to this session, while it is unlocked.
    """

    server: str
    email: str
    session_token: str = field(default="", repr=False)
    locked_key: bytes = b""
    lock_ticket: str = field(default="", repr=False)
    sign_out_ticket: str = field(default="", repr=False)

    @property
    def has_untold_lock(self) -> bool:
        return bool(self.lock_ticket) and not self.session_token


def directory() -> Path:
    if chosen := os.environ.get("ARGON_CONFIG_DIR"):
        return Path(chosen).expanduser()
    from platformdirs import user_config_path

    return user_config_path("argon")


def read(name: str) -> Document | None:
    path = directory() / name
    try:
        document = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return None
    except ValueError:
        document = None
    if not isinstance(document, dict):
        raise _damaged(name)
    return document


def _damaged(name: str) -> BadInput:
    return BadInput(f"{directory() / name} is damaged. Delete it, and try again.")


def _is_stream(path: Path) -> bool:
    """Whether it is a device, a pipe, or a name such as /dev/stdout for a file that is already open."""
    is_descriptor = path.is_symlink() and (path.is_relative_to("/dev") or path.is_relative_to("/proc"))
    return is_descriptor or (path.exists() and not path.is_file())


def write_private(path: Path, data: bytes) -> None:
    """Writes a file atomically and for its owner only, whatever the mode of the file that it replaces.

    A device or a pipe is written to directly.
    """
    if _is_stream(path):
        with path.open("ab") as stream:
            stream.write(data)
        return
    target = path.resolve()
    draft = target.with_name(f".argon-{uuid4().hex}")
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise OSError(error.errno, error.strerror, str(path)) from None


def write(name: str, document: Document) -> None:
    directory().mkdir(mode=0o700, parents=True, exist_ok=True)
    write_private(directory() / name, encode_document(document))


def load_login() -> Login | None:
    saved = read(LOGIN_FILE)
    try:
        if saved is None:
            return None
        server, email, token = (str(saved[name]) for name in ("server", "email", "session_token"))
        tickets = (str(saved.get(name, "")) for name in ("lock_ticket", "sign_out_ticket"))
        return Login(server, email, token, b64decode(saved["locked_key"]), *tickets)
    except (KeyError, TypeError, ValueError):
        raise _damaged(LOGIN_FILE) from None


def save_login(login: Login) -> None:
    write(LOGIN_FILE, asdict(login))


def _trust_file(session: Session) -> str:
    return f"trust-{session.id}.json"


def recall_trust(session: Session, *, signing_in: bool = False) -> None:
    """Loads the root, keys and entries that this device has seen, and refuses a root that differs.

    This memory outlasts a logout. Signing in puts the root back into a keyring that lacks it, as one from a
    backup may.
    """
    try:
        known = read(_trust_file(session))
    except PermissionError:
        if session.key.kind is Kind.USER:
            raise
        return  # A container's user often cannot enter the home directory that it was given.
    if known is None:
        return
    pinned, root = _merge(session, known), session.trust.pin.root
    if pinned and not root:
        if not signing_in:
            raise FormatError(
                "Your keyring has lost the root key that this device pinned. Run `argon login`."
            )
        from ..flows.joining import accept_root  # Seldom needed.

        accept_root(session, Pin(session.team, pinned))
    elif pinned and pinned != root:
        raise FormatError(
            "Your team's root key is not the one that this device pinned. Ask an Admin why, and only "
            f"then delete {directory() / _trust_file(session)}."
        )


def _merge(session: Session, known: Document) -> bytes:
    """Adds what the file has to what the session has seen. Returns the file's root."""
    try:
        for principal, generation in known["generations"].items():
            session.generations[principal] = max(generation, session.generations.get(principal, 0))
        session.memory.merge(known.get("seen", {}))
        return bytes.fromhex(known["root"])
    except (AttributeError, KeyError, TypeError, ValueError):
        raise _damaged(_trust_file(session)) from None


def _trust_of(session: Session) -> Document:
    root = (session.trust.pin.root or b"").hex()
    return {"root": root, "generations": session.generations, "seen": session.memory.as_json()}


def remember_trust(session: Session) -> None:
    # A failure to write is ignored: a pipeline's home is often read-only, and its token carries the root
    # anyway.
    with suppress(OSError):
        known = read(_trust_file(session))
        if known:
            _merge(session, known)  # Another run may have seen more in the meantime.
        if (seen := _trust_of(session)) != known:
            write(_trust_file(session), seen)


def replace_trust(session: Session) -> None:
    """Overwrites the trust file with this session's view, which drops what earlier runs have seen."""
    write(_trust_file(session), _trust_of(session))
