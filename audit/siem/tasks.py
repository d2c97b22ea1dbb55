from celery import shared_task, signals

from audit.siem import upkeep
from audit.siem.forwarder import Forwarder

SCHEDULE = {"Check SIEM destinations": {"task": "audit.siem.tasks.check_destinations", "schedule": 60}}
SHUTDOWN_SECONDS = 3

_forwarder = Forwarder()


@shared_task
def check_destinations() -> None:
    upkeep.erase_retired()
    upkeep.report_failures()


@signals.worker_ready.connect
def _start_forwarding(**_: object) -> None:
    _forwarder.start()


@signals.worker_shutdown.connect
def _stop_forwarding(**_: object) -> None:
    _forwarder.stop(SHUTDOWN_SECONDS)
