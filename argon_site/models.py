from django.db import models


class Installation(models.Model):
    """The one row that describes this server."""

    id = models.SmallIntegerField(primary_key=True, default=1)
    secret_id = models.TextField(help_text="Names the root secret that the data is encrypted under.")
    worker_seen_at = models.DateTimeField(null=True)
    backed_up_at = models.DateTimeField(null=True)

    class Meta:
        constraints = (models.CheckConstraint(name="one_installation", condition=models.Q(id=1)),)
