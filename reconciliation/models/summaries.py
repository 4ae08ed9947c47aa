from django.db import models


class StoredSummary(models.Model):
    """What a month lacked when its inputs had this stamp. No figure rests on it.

    It is used only while they still have that stamp, so any row may be deleted at any time.
    """

    first_day = models.DateField(primary_key=True)
    stamp = models.TextField()
    content_json = models.JSONField()
