import uuid

from django.db import models
from django.urls import reverse

from formats.kinds import KINDS
from grid.db import values_field
from grid.models import StoredFile, Tso, User
from grid.models.guards import append_only
from market.series import Key

# The `side` of the values that runs use.
AGREED = ""
# The `side` of a version made for one correction: a published day with only the accepted changes.
CORRECTED = "*"
_SEPARATOR = "/"


def key_text(key: Key) -> str:
    return _SEPARATOR.join(key)


def key_of(text: str) -> Key:
    # The name of a tie-line, which comes third, may hold the separator.
    return tuple(text.split(_SEPARATOR, 2)) if text else ()


def title_of(kind: str) -> str:
    if kind in KINDS:
        return KINDS[kind].title
    titles = {"k_factors": "K-factors", "hvdc": "HVDC links", "tie_lines": "Tie-lines"}
    return titles.get(kind, kind.replace("_", " ").capitalize())


class Channel(models.TextChoices):
    IMPORT = "import"
    PAGE = "page"
    API = "api", "API"
    REVIEW = "review"
    CASE = "case"
    WITHDRAWAL = "withdrawal"
    TAKE_BACK = "take-back", "Take-back"
    FETCH = "fetch"


class Submission(models.Model):
    """One file, as it arrived, and its receipt. One with faults was refused, and has no values."""

    kind = models.CharField(max_length=30)
    file_name = models.CharField(max_length=255)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    sender = models.ForeignKey(Tso, models.PROTECT, null=True, help_text="Null for the operator.")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    channel = models.CharField(max_length=20, choices=Channel)
    received_at = models.DateTimeField()
    notes = models.JSONField(default=list)
    faults = models.JSONField(default=list)
    warnings = models.JSONField(default=list)
    effects = models.JSONField(default=list, help_text="What it did to each series.")
    options = models.JSONField(default=dict, help_text="What the sender told the reader.")
    header_hash = models.CharField(
        max_length=64,
        blank=True,
        db_default="",
        help_text="Finds the options for the next such table.",
    )
    idempotency_key = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["sender", "-id"], name="submission_by_sender")]
        constraints = [
            models.UniqueConstraint(
                fields=["sender", "idempotency_key"],
                condition=~models.Q(idempotency_key=""),
                nulls_distinct=False,
                name="submission_key_once",
            )
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"submission {self.pk} ({self.file_name})"

    def get_absolute_url(self) -> str:
        return reverse("submission", args=[self.pk])

    @property
    def title(self) -> str:
        return title_of(self.kind)

    @property
    def sender_name(self) -> str:
        if self.channel == Channel.FETCH:
            return "Transparency Platform"
        return str(self.sender or "operator")

    @property
    def state(self) -> str:
        return "refused" if self.faults else "accepted"


class Upload(models.Model):
    """A file between its preview and its confirmation. Nothing rests on it, and it expires."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    file_name = models.CharField(max_length=255)
    content = models.BinaryField()
    uploaded_at = models.DateTimeField()


class SeriesDay(models.Model):
    """One version of one series on one market day. The latest version counts."""

    kind = models.CharField(max_length=30, db_collation="C")
    key = models.CharField(max_length=100, blank=True, db_collation="C")
    side = models.CharField(max_length=32, blank=True, db_collation="C")
    day = models.DateField()
    # Scaled as `formats.kinds` says; period by period, each with all its fields. NULL is missing.
    values = values_field(null=True)
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="days")

    class Meta:
        indexes = [
            models.Index(fields=["side", "day", "kind", "key", "-id"], name="series_day_latest"),
            models.Index(fields=["day", "kind"], name="series_day_by_day"),
        ]
        triggers = append_only()


class FolderImport(models.Model):
    """A folder that has been imported, known by the hash of its files."""

    sha256 = models.CharField(max_length=64, db_index=True)
    imported_at = models.DateTimeField()

    class Meta:
        triggers = append_only()
