from datetime import timedelta

from django.db.models import F

from accounts.models import Envelope, Key
from argon_client.format.envelopes import SEALED_BYTES
from tests.accounts.test_policy import USUAL
from tests.cast import refusal
from vaults.models import EmergencyAccess

TIMES = ("created_at", "requested_at", "wait_ends_at", "inactivity_ends_at", "warned_at", "recorded_at")


def let_pass(**period):
    """As if this time had gone by, with nobody online and no job having run."""
    EmergencyAccess.objects.update(**{name: F(name) - timedelta(**period) for name in TIMES})


def press(person, action, access_id):
    return person.pages.post(f"/emergency-access/{access_id}/{action}").status_code


def wait_out(contact, access_id):
    assert press(contact, "request", access_id) == 302
    let_pass(days=30)


def set_policy(admin, **changes):
    assert admin.pages.post("/settings/policy", USUAL | changes).status_code == 302


def generation_of(place):
    return Key.objects.get(subject_id=place.id, current=True).generation


def sealed_for(person):
    held = Envelope.objects.filter(holder__subject_id=person.id, key__kind="personal")
    return [envelope for envelope in held if len(envelope.blob) == SEALED_BYTES]


def assert_shut_out(person, entry):
    """No answer holds the vault's id or the entry's, which come with every envelope and row."""
    vault, api = entry.container.vault, person.api
    answers = [
        *map(api.get, ["/keys", "/vaults", "/entries"]),
        api.post("/entries/within", {"places": [vault]}),
        api.post("/entries/overviews", {"entries": [entry.id]}),
        api.post("/rekeying/plan", {"entries": [entry.id]}),
        person.pages.get("/emergency-access").text,
    ]
    assert not [answer for answer in answers if str(vault) in str(answer) or str(entry.id) in str(answer)]
    with refusal(404):
        api.post(f"/entries/{entry.id}/open", {})
    assert person.pages.get(f"/vaults/{vault}").status_code == 404


def assert_reads(person, entry):
    assert person.entries.open(entry.id).details == entry.details
    assert entry.title in [each.title for each in person.entries.all()]
