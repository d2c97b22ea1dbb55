"""Stores and checks master password and recovery kit credentials: a token's hash and a locked key."""

import hashlib
import hmac
from uuid import UUID

from django.db.models import BinaryField
from django.db.models.functions import Substr

from accounts.models import Credential, FormerKit, User
from accounts.schemas import Derivation, PasswordSecret, Secret
from argon_client.format.framing import frame
from argon_core import root_secret
from argon_core.row_tags import tag_of

Method = Credential.Method

MEMORY_KIB = 65_536
PASSES = 3
DIGEST_BYTES = hashlib.sha256().digest_size


def set_password(user: User, secret: PasswordSecret) -> None:
    """Stores the hash of the password's token, and the locked key.

    Both depend on the root secret, so the database alone offers nothing to guess against.
    """
    token_hash = _password_hash(user, secret.token)
    locked_key = root_secret.encrypt("locked-key", secret.locked_key, context=_binding(user, token_hash))
    _set(user, Method.PASSWORD, token_hash, locked_key, **dict(secret.derivation))


def set_recovery_kit(user: User, secret: Secret) -> None:
    """Stores the hash of the recovery kit's token, and the locked key.

    A kit is too long to guess, so it is not encrypted under the root secret, and survives its loss.
    """
    token_hash = _kit_hash(user, hashlib.sha256(secret.token).digest(), secret.locked_key)
    _set(user, Method.RECOVERY, token_hash, secret.locked_key)


def vouch_for_recovery_kits() -> None:
    """Tags every recovery kit again, for a new root secret. The kits in the database are taken on trust."""
    kits = list(Credential.objects.filter(method=Method.RECOVERY).select_related("user"))
    for kit in kits:
        kit.token_hash = _kit_hash(kit.user, bytes(kit.token_hash)[:DIGEST_BYTES], bytes(kit.locked_key))
    Credential.objects.bulk_update(kits, ["token_hash"], batch_size=1000)


def key_for(user: User, method: Method, token: bytes) -> bytes | None:
    """The user's locked key, if the token is right and was stored with that key, for that user."""
    credential = Credential.objects.filter(user=user, method=method).first()
    if not credential:
        return None
    token_hash, locked_key = bytes(credential.token_hash), bytes(credential.locked_key)
    if method == Method.RECOVERY:
        expected = _kit_hash(user, hashlib.sha256(token).digest(), locked_key)
        return locked_key if hmac.compare_digest(token_hash, expected) else None
    if not hmac.compare_digest(token_hash, _password_hash(user, token)):
        return None
    try:
        return root_secret.decrypt("locked-key", locked_key, context=_binding(user, token_hash))
    except root_secret.Undecryptable:
        return None


def password_fingerprint(user: User) -> str:
    """Returns a value that changes whenever a master password is set, even the same one.

    It reveals nothing of the password.
    """
    stored = Credential.objects.filter(user=user, method=Method.PASSWORD).first()
    return tag_of("password-fingerprint", bytes(stored.locked_key) if stored else b"").hex()


def set_kit_aside(user: User, key_id: UUID) -> None:
    for kit in Credential.objects.filter(user=user, method=Method.RECOVERY):
        digest = bytes(kit.token_hash)[:DIGEST_BYTES]
        FormerKit.objects.create(user=user, key_id=key_id, token_digest=digest, locked_key=kit.locked_key)


def former_kit(user_id: UUID, token: bytes) -> FormerKit | None:
    return FormerKit.objects.filter(user=user_id, token_digest=hashlib.sha256(token).digest()).first()


def some_passwords_are_void() -> bool:
    """Whether any master password was stored under a root secret that is lost."""
    secret_id = Substr("locked_key", 2, root_secret.HEADER_BYTES - 1, output_field=BinaryField())
    passwords = Credential.objects.filter(method=Method.PASSWORD).alias(secret_id=secret_id)
    return passwords.exclude(secret_id=root_secret.secret_id()).exists()


def derivation_for(address: str) -> Derivation:
    """Returns the Argon2id parameters for an address.

    An unknown address always gets the same made-up answer, so that asking reveals no accounts.
    """
    made_up = {
        "salt": root_secret.keyed_hash("salt", address.encode())[:16],
        "memory_kib": MEMORY_KIB,
        "passes": PASSES,
    }
    stored = Credential.objects.filter(user__email=address, method=Method.PASSWORD).values(*made_up).first()
    # Skips validation: it is for the client to refuse parameters that a database writer has weakened.
    return Derivation.model_construct(None, **(stored or made_up))


def _password_hash(user: User, token: bytes) -> bytes:
    return root_secret.keyed_hash("sign-in", user.id.bytes + token)


def _binding(user: User, token_hash: bytes) -> bytes:
    """Returns the context under which a locked key is encrypted.

    It includes the token's hash, so a locked key that is copied beside another token does not decrypt.
    """
    return frame("password", user.identity, token_hash)


def _kit_hash(user: User, digest: bytes, locked_key: bytes) -> bytes:
    """Returns the kit's digest, followed by a tag that binds it to the user and the locked key.

    Without the tag, someone who can write to the database could plant a kit and get a session.
    """
    return digest + tag_of("recovery-kit", user.identity, digest, locked_key)


def _set(user: User, method: str, token_hash: bytes, locked_key: bytes, **derivation: object) -> None:
    Credential.objects.filter(user=user, method=method).delete()
    Credential.objects.create(
        user=user, method=method, token_hash=token_hash, locked_key=locked_key, **derivation
    )
