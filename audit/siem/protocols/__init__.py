from audit.siem.failures import Rejected
from audit.siem.models import Destination, Kind
from audit.siem.protocols.base import Sender
from audit.siem.protocols.elasticsearch import Elasticsearch
from audit.siem.protocols.sentinel import Sentinel
from audit.siem.protocols.splunk import Splunk
from audit.siem.protocols.webhook import Webhook

SENDERS: dict[str, type[Sender]] = {
    Kind.SPLUNK: Splunk,
    Kind.SENTINEL: Sentinel,
    Kind.ELASTICSEARCH: Elasticsearch,
    Kind.WEBHOOK: Webhook,
}


def sender_for(destination: Destination, seconds: float) -> Sender:
    config = destination.config()
    if config is None:
        raise Rejected("The settings cannot be decrypted with this server's root secret. Enter them again.")
    return SENDERS[destination.kind](destination.id, config, seconds)
