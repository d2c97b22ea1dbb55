from django.db import models
from django.utils import timezone

from accounts.models import User


class File(models.Model):
    id = models.UUIDField(primary_key=True)
    uploader = models.ForeignKey(User, models.PROTECT, related_name="+")
    chunk_count = models.PositiveSmallIntegerField()
    # The entry or share that it belongs to. Null during the upload. A job deletes files left unattached.
    attached_to = models.UUIDField(null=True, db_index=True)
    created_at = models.DateTimeField(default=timezone.now)


class FileChunk(models.Model):
    pk = models.CompositePrimaryKey("file_id", "index")
    file = models.ForeignKey(File, models.CASCADE, related_name="chunks", db_index=False)
    index = models.PositiveSmallIntegerField()
    data = models.BinaryField()
