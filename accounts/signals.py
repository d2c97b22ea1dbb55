from django.dispatch import Signal

# Sent with `user_id` when someone uses an unlocked session: on unlocking, then once in SEEN_PRECISION.
user_active = Signal()

# Sent inside the transaction, with `trail` and the new `policy`.
policy_changed = Signal()
