"""Destinations made without the apps above `audit`."""

from contextlib import closing
from uuid import uuid4

from audit.siem.delivery import Courier
from audit.siem.models import Destination

WORKER_ENVIRONMENT = {"ARGON_OUTBOUND_NETWORKS": "127.0.0.1"}


def connect(team_id, receiver, **config):
    destination = Destination(log_id=team_id, kind=receiver.kind, name=uuid4().hex, host="127.0.0.1")
    destination.set_config(receiver.config() | config)
    destination.save()
    return destination


def deliver(destination):
    """Does what the worker would, until nothing is due."""
    with closing(Courier(destination.id)) as courier:
        for _ in range(200):
            if not courier.step():
                return Destination.objects.get(id=destination.id)
    raise AssertionError("Delivery does not come to rest.")


def retry(destination):
    Destination.objects.filter(id=destination.id).update(retry_at=None)
    return deliver(destination)
