"""What each person could decrypt, had they kept every key and copied every envelope ever stored."""

from collections import defaultdict

from accounts.models import Envelope
from accounts.models import Key as StoredKey
from argon_client.format.envelopes import SEALED_BYTES, Place, sender_of, unseal, unwrap
from argon_client.format.keys import Kind


class Hoard:
    def __init__(self):
        self.keys = defaultdict(dict)
        self.envelopes = {}

    def keep(self, person_id, key):
        self.keys[person_id][key.id] = key

    def copy_envelopes(self):
        columns = ("key_id", "holder_id", "key__kind", "key__subject_id", "key__generation", "blob")
        for key, holder, kind, subject, generation, blob in Envelope.objects.values_list(*columns):
            self.envelopes[Place(key.hex, holder.hex, Kind(kind), subject, generation)] = bytes(blob)

    def keys_of(self, person_id):
        keys = self.keys[person_id]
        while place := next((p for p in self.envelopes if p.holder in keys and p.key not in keys), None):
            self.keep(person_id, self._open(place, keys[place.holder]))
        return keys

    def _open(self, place, holder):
        blob = self.envelopes[place]
        if len(blob) != SEALED_BYTES:
            return unwrap(blob, place, holder)
        return unseal(blob, place, holder, bytes(StoredKey.objects.get(id=sender_of(blob)).signing_public))
