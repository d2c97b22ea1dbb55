"""Checks the logs in the database against their signatures and checkpoints."""

import hmac
import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from argon_client.audit.record import RECORD, Record, Signer, canonical, digest
from argon_client.audit.verify import Chain, Checkpoint, Fault, Link
from argon_core.database.locks import advisory_lock
from argon_core.errors import Conflict
from audit import checkpoints, events, keys, marks, signals
from audit.actor import job
from audit.models import SERVER_LOG_ID, Log
from audit.reading import BATCH, events_of, records, scope
from audit.trail import Unrecorded, audited

logger = logging.getLogger(__name__)

REMINDER_AFTER = timedelta(hours=23)

Progress = Callable[[int], None]


@dataclass(frozen=True)
class Outcome:
    count: int = 0
    start: int = 1
    last: Link | None = None
    fault: str = ""


def link_of(record: Record, signer: Signer | None = None) -> Link:
    # Signs again and compares: Ed25519 is deterministic, and signing takes a third of the time of verifying.
    content = canonical(record)
    expected = (signer or keys.signer()).sign(RECORD, content)
    if hmac.compare_digest(expected.encode(), record["signature"].encode()):
        return Link.of(record, digest(content))
    return Link(record["seq"])


def newest_link(log_id: UUID, **conditions: object) -> Link | None:
    with scope(log_id):
        newest = records(events_of(log_id).filter(**conditions).order_by("-seq")[:1])
    return link_of(newest[0]) if newest else None


def verified_checkpoint(log_id: UUID) -> Record | None:
    """Signs a checkpoint at the last verified event. Unlike the stored one, any node can give it."""
    log = Log.objects.filter(id=log_id).only("verified_seq").first()
    link = log and newest_link(log_id, seq=log.verified_seq)
    return checkpoints.sign(link) if link and link.authentic else None


def current_checkpoint(log_id: UUID) -> Record:
    link = newest_link(log_id)
    if not (link and link.authentic):
        raise Conflict("The log's newest event is missing or was changed, so no checkpoint can be signed.")
    return checkpoints.sign(link)


def all_log_ids() -> list[UUID]:
    """Returns the id of every log, including those that only a checkpoint file remembers."""
    return sorted(set(Log.objects.values_list("id", flat=True)) | checkpoints.log_ids())


def check(log_id: UUID, *, only_new: bool = False, progress: Progress | None = None) -> Outcome:
    """Checks a log's chain, and changes nothing. With `only_new`, it starts at the stored checkpoint."""
    try:
        stored = checkpoints.stored(log_id)
    except checkpoints.Damaged as damage:
        return Outcome(fault=str(damage))
    known = [Checkpoint.of(stored)] if stored else []
    start = known[0].seq if known and only_new else _first_under_this_key(log_id)
    if head := Log.objects.filter(id=log_id, seq__gt=0).only("epoch", "seq", "hash").first():
        known.append(Checkpoint(str(log_id), head.epoch, head.seq, head.hash))
    try:
        chain = Chain(str(log_id), start, known).follow(_links(log_id, start, progress))
    except Fault as fault:
        return Outcome(fault=str(fault))
    return Outcome(chain.count, start, chain.last)


def verify(log_id: UUID, *, only_new: bool = False, progress: Progress | None = None) -> Outcome:
    """Checks a log, then either moves its checkpoint or raises the alarm."""
    log = Log.objects.filter(id=log_id)
    with upkeep_lock(log_id):
        outcome = check(log_id, only_new=only_new, progress=progress)
        if outcome.fault:
            logger.error("The audit log %s failed verification. %s", log_id, outcome.fault)
            if not marks.fault_was_reported(log_id, within=REMINDER_AFTER):
                # Checks the whole log for the report, since the first bad position may lie before what is
                # new.
                _report(log_id, (only_new and check(log_id).fault) or outcome.fault)
        elif outcome.last:
            if outcome.last.seq != outcome.start or not checkpoints.path_of(log_id).exists():
                checkpoints.store(outcome.last)
            now = timezone.now()
            log.update(verified_seq=outcome.last.seq, verified_at=now)
            # Checking only what is new says nothing about an older fault.
            if not only_new:
                log.update(fully_verified_at=now, fault="", fault_reported_at=None, fault_tag=None)
        if not only_new:
            log.update(verification_requested_at=None)
    return outcome


def upkeep_lock(log_id: UUID, *, wait: bool = True) -> AbstractContextManager[bool]:
    """Keeps verifications and retention of one log from overlapping. Writers do not wait for it."""
    return advisory_lock(f"audit upkeep {log_id}", wait=wait)


def _links(log_id: UUID, start: int, progress: Progress | None) -> Iterator[Link]:
    rows = events_of(log_id).order_by("seq", "id")
    # A walk from the beginning also meets a row that was planted before position 1.
    remaining = rows.filter(seq__gte=start) if start > 1 else rows
    seen, signer = None, keys.signer()
    while True:
        with scope(log_id):
            batch = records(remaining[:BATCH])
        yield from (link_of(record, signer) for record in batch if (record["seq"], record["id"]) != seen)
        if len(batch) < BATCH:
            return
        # Batches overlap by one, so that a second row at the same position cannot hide between them.
        seen = batch[-1]["seq"], batch[-1]["id"]
        remaining = rows.filter(seq__gte=seen[0])
        if progress:
            progress(seen[0])


def _first_under_this_key(log_id: UUID) -> int:
    change = newest_link(log_id, action=events.ROOT_SECRET_CHANGED.name)
    return change.seq if change and change.authentic else 1


def _report(log_id: UUID, fault: str) -> None:
    team_ids = _teams_to_tell(log_id)
    # A row that was deleted comes back with no tag, since nothing says any more what kind of log it was.
    Log.objects.bulk_create([Log(id=id) for id in {log_id, *team_ids}], ignore_conflicts=True)
    for team_id in team_ids:
        # A damaged head can make the log unwritable, which must not stop the mail.
        with suppress(Unrecorded), audited(job(team_id)) as trail:
            trail.record(events.VERIFICATION_FAILED, target_id=log_id, metadata={"fault": fault})
        try:
            _mail(team_id, log_id, fault)
        except Exception:
            logger.exception("The team %s could not be told of a failed verification.", team_id)
    marks.mark_fault(log_id, fault)


def _teams_to_tell(log_id: UUID) -> list[UUID]:
    """Returns the teams that own a log, going only by rows with the server's tag.

    If none says whose log it is, it returns every team.
    """
    if log_id == SERVER_LOG_ID:
        return [log_id]
    found: set[UUID] = set().union(*signals.ask(signals.owning_teams, log_id=log_id))
    log = Log.objects.filter(id=log_id).only("team_id", "tag").first()
    if log and log.is_vouched_for:
        found.add(log.team_log_id)
    return sorted(found or set().union(*signals.ask(signals.teams)) or {log_id})


@transaction.atomic
def _mail(team_id: UUID, log_id: UUID, fault: str) -> None:
    whose = "The audit log" if team_id == log_id else "Another audit log on this server"
    if Log.objects.filter(id=log_id, team_id=team_id).exists():
        whose = "The audit log of a member's personal vaults"
    signals.alert.send(
        None,
        team_id=team_id,
        subject="The audit log failed verification",
        body=f"{whose} is not as Argon wrote it. {fault}\n\n"
        "Someone may have changed the database directly. Keep a copy of it and of your checkpoints.",
    )
