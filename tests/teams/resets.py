"""Resets an account as the browser does. The Python client has no such flow."""

import secrets
from uuid import uuid4

from argon_client.format.certificates import describe
from argon_client.format.envelopes import seal
from argon_client.format.invites import ACCESS_KEY_BYTES, lock_invite
from argon_client.format.keys import Key, Kind
from argon_client.format.statements import sign_statement
from argon_client.format.typed_secrets import write_secret
from argon_client.wire import read_subject


def reset(admin, person):
    """Gives the invite's link, with its access key. Nothing is re-keyed."""
    path, access_key = f"/members/{person.id}/reset", secrets.token_bytes(ACCESS_KEY_BYTES)
    terms, invite = admin.api.get(path), Key.generate(Kind.INVITE, uuid4())
    described = describe(
        invite,
        team=admin.team,
        name=person.email,
        address=person.email,
        member=person.id,
        member_generation=terms["generation"],
    )
    gives = [read_subject(given) for given in terms["gives"]]
    stated = {"invite": invite.subject, "member": person.id, "address": person.email}
    stated |= {"role": terms["role"], "gives": terms["gives"]}

    def build(bundle):
        admin.forget_keys()
        admin.load_entry_keys([subject for kind, subject in gives if kind is Kind.ENTRY])
        bundle.add_key(invite, certificate=admin.certify(described))
        bundle.envelopes += [seal(admin.keyring.newest(*given), described, admin.key) for given in gives]
        return {
            "id": invite.subject,
            "locked": lock_invite(invite, admin.trust.pin, access_key),
            "statement": sign_statement("invite", stated, invite),
        }

    return f"{admin.change('POST', path, build)['link']}.{write_secret(access_key)}"
