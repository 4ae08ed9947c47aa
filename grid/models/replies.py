from django.db import models


class SealedReply(models.Model):
    """The reply to a request that had a key. It commits with what that request did."""

    key_hmac = models.CharField(max_length=64, primary_key=True, help_text="Of the user and key.")
    request_hmac = models.CharField(max_length=64, help_text="Of the method, address and body.")
    content = models.BinaryField(help_text="Encrypted. It takes the key, which is not stored.")
    created_at = models.DateTimeField(db_index=True)
