from accounts import events
from audit.actor import Actor
from audit.epochs import last_restore
from audit.trail import audited


def record_acceptance(*, actor: Actor) -> None:
    """With no restore behind it, the event tells an Admin that a device saw keys or entries go backwards."""
    with audited(actor) as trail:
        metadata = {"restored_at": last_restore(actor.team_id)}
        trail.record(events.RESTORE_ACCEPTED, target_id=actor.id, metadata=metadata)
