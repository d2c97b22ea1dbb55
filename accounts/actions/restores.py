from accounts import events
from audit.actor import Actor
from audit.epochs import last_restore
from audit.trail import audited


def record_acceptance(*, actor: Actor) -> None:
    """Records that a device has accepted older keys and entries, with the time of the last restore.

    If there was no restore, the event tells an Admin that a device saw keys or entries go backwards.
    """
    with audited(actor) as trail:
        metadata = {"restored_at": last_restore(actor.team_id)}
        trail.record(events.RESTORE_ACCEPTED, target_id=actor.id, metadata=metadata)
