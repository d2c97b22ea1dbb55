from django.dispatch import Signal

# Sent inside the transaction, with `trail` and `user`, just before someone loses their membership.
member_leaving = Signal()

# Sent inside the transaction, with `trail` and `user`, just before their key is retired by a reset.
account_resetting = Signal()
