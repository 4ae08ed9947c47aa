from django.db import models


class LastFetch(models.Model):
    """How the latest fetch from the Transparency Platform ended. There is at most one row."""

    at = models.DateTimeField()
    problems = models.JSONField(default=list)
    paused_until = models.DateTimeField(null=True, help_text="After too many requests.")
    refused_token_hmac = models.CharField(
        max_length=64, blank=True, help_text="Tells whether a refused token is still the one set."
    )
