"""What someone who can write to the database does, with keys that a present or former member gives them."""

from contextlib import contextmanager

from accounts.models import Envelope, Key
from argon_client.format import keys
from argon_client.format.certificates import describe, issue_certificate
from argon_client.format.envelopes import seal, wrap
from vaults.models import Entry, Version


def current(subject):
    return Key.objects.get(subject_id=subject.id, current=True)


def key_written_under(entry):
    return Version.objects.filter(entry=entry.id).latest("number").key_id.hex


def holders_of(subject):
    """The ids of the keys that the subject's current key is encrypted for."""
    return {each.holder_id.hex for each in current(subject).envelopes.all()}


def successor_of(subject):
    row = current(subject)
    return keys.Key.generate(keys.Kind(row.kind), subject.id, row.generation + 1)


def plant(key, *envelopes, **columns):
    """Makes `key` its subject's current key."""
    rows = Key.objects.filter(subject_id=key.subject)
    rows.update(current=False)
    place = {"team_id": rows[0].team_id, "kind": key.kind, "subject_id": key.subject}
    Key.objects.create(id=key.id, generation=key.generation, **place, **columns)
    for each in envelopes:
        Envelope.objects.create(key_id=each.place.key, holder_id=each.place.holder, blob=each.blob)
    return key


def plant_under(subject, holder, *, earlier=None):
    """A next generation under a key that its maker knows. It wraps `earlier`, as a real one does."""
    key = successor_of(subject)
    return plant(key, wrap(key, holder), *([wrap(earlier, key)] if earlier else []))


def sealed(key, *, by, to):
    return seal(key, to.describe(to.key, to.name), by.key)


def plant_certified(key, *envelopes, issuer, team, name, address=""):
    certificate = issue_certificate(describe(key, team=team, name=name, address=address), issuer)
    columns = {"certificate": certificate, "issuer_id": issuer.id, "signing_public": key.signing_public}
    return plant(key, *envelopes, **columns)


def delete_key(row):
    Envelope.objects.filter(key=row).delete()
    Envelope.objects.filter(holder=row).delete()
    row.delete()


def undo_rekeying(*subjects):
    for subject in subjects:
        generation = (row := current(subject)).generation
        delete_key(row)
        earlier = Key.objects.filter(subject_id=subject.id, generation=generation - 1)
        earlier.update(current=True, stale=False, exposed=False)


@contextmanager
def undone_afterwards():
    """Puts back the envelopes that were there on entering."""
    before = list(Envelope.objects.all())
    yield
    Envelope.objects.bulk_create(before, ignore_conflicts=True)


def drop_latest_version(entry):
    latest, before = Version.objects.filter(entry=entry.id).order_by("-number")[:2]
    Entry.objects.filter(id=entry.id).update(latest=before)
    latest.delete()
