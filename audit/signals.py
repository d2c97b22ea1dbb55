from django.dispatch import Signal

# Something that a team's Admins should be told by mail. Sent inside a transaction,
# with `team_id`, `subject` and `body`.
alert = Signal()
