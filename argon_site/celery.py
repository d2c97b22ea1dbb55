"""The Celery app. Each Django app's `tasks` module may hold a `SCHEDULE` in beat's format."""

import logging
from typing import Any

from celery import Celery, signals
from celery.contrib.django.task import DjangoTask
from celery.exceptions import OperationalError

from argon_core.schedule import collect_schedule

logger = logging.getLogger(__name__)


class BestEffortTask(DjangoTask):  # type: ignore[type-arg]
    """A task whose message is dropped, with a warning, if the queue is down.

    Nothing is lost: each job finds its work in the database, and the schedule runs it anyway.
    """

    def apply_async(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().apply_async(*args, **kwargs)
        except (OperationalError, OSError):
            logger.warning("The queue is unreachable, so %s waits for its schedule.", self.name)
            return None


app = Celery("argon", task_cls=BestEffortTask)
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@signals.worker_init.connect
def _install_schedule(**_: object) -> None:
    app.conf.beat_schedule = collect_schedule()


@signals.worker_ready.connect
def _announce(**_: object) -> None:
    app.send_task("argon_site.tasks.heartbeat")


@signals.setup_logging.connect
def _keep_djangos_logging(**_: object) -> None:
    """Does nothing. Having a receiver here keeps Celery from replacing Django's log handlers."""
