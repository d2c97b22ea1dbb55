from base64 import b32encode


def rfc_secret(length=20):
    """The secret in the test vectors of RFC 4226 and RFC 6238."""
    return b32encode((b"1234567890" * 7)[:length]).decode()


def flipped(blob, position=-1):
    changed = bytearray(blob)
    changed[position] ^= 1
    return bytes(changed)
