"""What the installation keeps about itself: the audit trail, files and outgoing mail."""

import hashlib
from typing import Self

import psycopg
from django.contrib.postgres.fields import ArrayField
from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models
from django.db.models import Q

from grid.models.chain import ADD_LINK, NOTE_ENTRY
from grid.models.guards import append_only, kept
from grid.models.people import User

_LARGE_BYTES = 2**20


class Installation(models.Model):
    """Has its one row only in a demonstration, which thereby stays marked as one for good."""

    demonstration_began_at = models.DateTimeField()

    class Meta:
        triggers = kept()

    @classmethod
    def is_demonstration(cls) -> bool:
        return cls.objects.exists()


class AuditEntry(models.Model):
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=100)
    subject = models.TextField()
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    class Meta:
        ordering = ["-id"]
        triggers = [*append_only(), ADD_LINK, NOTE_ENTRY]


class StoredFile(models.Model):
    """Files live in the database, so that they commit, and are backed up, with what they prove."""

    sha256 = models.CharField(max_length=64, primary_key=True)
    content = models.BinaryField()

    class Meta:
        triggers = append_only()

    @classmethod
    def keep(cls, content: bytes) -> Self:
        file = cls(hashlib.sha256(content).hexdigest(), content)
        if len(content) < _LARGE_BYTES:
            cls.objects.bulk_create([file], ignore_conflicts=True)
            return file
        # Django would send it as hexadecimal text, which takes several times as long.
        insert = (
            "INSERT INTO grid_storedfile (sha256, content) VALUES (%s, %b) ON CONFLICT DO NOTHING"
        )
        connection.ensure_connection()
        with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
            cursor.execute(insert, (file.sha256, content))
        return file

    def read(self) -> bytes:
        return bytes(self.content)


class Mail(models.Model):
    """Stored with the change that it announces, and sent, with retries, after that commits."""

    key = models.CharField(max_length=200, blank=True, help_text="A key is mailed only once.")
    recipients = ArrayField(models.EmailField())
    subject = models.TextField()
    body = models.TextField()
    attachments = models.JSONField(default=dict, help_text="File names, and their hashes.")
    queued_at = models.DateTimeField()
    next_try_at = models.DateTimeField()
    tries = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True)
    sent_at = models.DateTimeField(null=True)
    given_up_at = models.DateTimeField(null=True, help_text="The server refused it for good.")
    is_dismissed = models.BooleanField(
        default=False, db_default=False, help_text="An operator has dealt with its refusal."
    )

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["key"], condition=~Q(key=""), name="grid_mail_once")
        ]
        indexes = [
            models.Index(fields=["next_try_at"], condition=Q(sent_at=None), name="grid_mail_unsent")
        ]


class Attempt(models.Model):
    """Work that was begun and has not ended. It counts the tries on which a process died."""

    key = models.CharField(max_length=200, primary_key=True)
    tries = models.PositiveIntegerField()
    began_at = models.DateTimeField()
