from django.dispatch import Signal

# Sent inside the transaction, with `trail` and `user`, just before someone loses their membership.
member_leaving = Signal()
