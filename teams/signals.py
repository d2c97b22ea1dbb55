from django.dispatch import Signal

# Someone lost a role or a group. Sent inside the transaction, with `trail`, and with `demoted_id`
# (the member whose role was lowered, or None).
access_reduced = Signal()
