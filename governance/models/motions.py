import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from governance.models.meetings import Meeting
from governance.models.parts import choices_of, motion_is, only_if
from governance.rules import effects
from governance.rules.authority import REGULATED
from governance.rules.voting import Procedure
from grid.models import StoredFile, Tso, User
from grid.models.guards import append_only, kept
from web.paths import path_to

PROCEDURES = choices_of(
    Procedure, committee="Steering committee", regional="A region's members", all_tsos="All TSOs"
)


class MotionState(models.TextChoices):
    DRAFT = "draft"
    OPEN = "open"
    CLOSED = "closed"
    WITHDRAWN = "withdrawn"


class Motion(models.Model):
    """With no meeting, it is a circular resolution (Art 14(11))."""

    title = models.CharField(max_length=150)
    text = models.TextField()
    expert_opinion = models.TextField(blank=True)
    procedure = models.CharField(max_length=10, choices=PROCEDURES)
    region = ArrayField(models.CharField(max_length=32), default=list)
    is_methodology = models.BooleanField(help_text="It takes both stages of Art 14(3).")
    first_stage = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="second_stage"
    )
    meeting = models.ForeignKey(Meeting, models.PROTECT, null=True, related_name="motions")
    closes_at = models.DateTimeField(null=True, help_text="Ballots count until just before it.")
    effect_kind = models.CharField(max_length=10, blank=True)
    effect_json = models.JSONField(default=dict)
    impact_json = models.JSONField(default=list, help_text="Past months under its parameters.")
    drafted_at = models.DateTimeField()
    proposer = models.ForeignKey(Tso, models.PROTECT, null=True, related_name="+")
    state = models.CharField(max_length=10, choices=MotionState, default=MotionState.DRAFT)
    opened_at = models.DateTimeField(null=True)
    applies_clause = models.BooleanField(
        default=False,
        db_default=False,
        help_text="The blocking-minority clause, as at its opening.",
    )
    states_without_tso = models.JSONField(
        default=dict, db_default={}, help_text="Their populations at its opening, if all TSOs vote."
    )

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="a_circular_resolution_closes",
                condition=Q(opened_at=None) | Q(meeting__isnull=False) | Q(closes_at__isnull=False),
            )
        ]
        triggers = [
            *kept(),
            pgtrigger.FSM(
                name="only_forward",
                field="state",
                transitions=[
                    ("draft", "open"),
                    ("draft", "withdrawn"),
                    ("open", "closed"),
                    ("open", "withdrawn"),
                ],
            ),
            pgtrigger.Protect(
                name="frozen_when_opened",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.state <> 'draft' AND to_jsonb(OLD) - 'state' <> to_jsonb(NEW) - 'state'"
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"M{self.pk}"

    def get_absolute_url(self) -> str:
        return path_to("motion", self.pk)

    @property
    def name(self) -> str:
        return f"{self} {self.title}"

    @property
    def effect(self) -> effects.Effect | None:
        return effects.from_json(self.effect_kind, self.effect_json)

    @property
    def is_first_stage(self) -> bool:
        return self.is_methodology and not self.first_stage_id

    @property
    def parameter_names(self) -> list[str]:
        return list(self.effect_json["values"]) if self.effect_kind == "parameters" else []

    @property
    def needs_regulators(self) -> bool:
        return any(name in REGULATED for name in self.parameter_names)

    @property
    def forum(self) -> str:
        return self.meeting.title if self.meeting else "Circular resolution"


class Paper(models.Model):
    motion = models.ForeignKey(Motion, models.PROTECT, related_name="papers")
    name = models.CharField(max_length=255)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]
        triggers = [
            *append_only()[1:],  # a draft's paper may be deleted
            only_if("added_to_a_draft", motion_is("draft"), "The motion is frozen"),
            only_if(
                "taken_from_a_draft",
                motion_is("draft", "OLD"),
                "The motion is frozen",
                on=pgtrigger.Delete,
            ),
        ]


class Withdrawal(models.Model):
    """Why an open vote was called off."""

    motion = models.OneToOneField(Motion, models.PROTECT, related_name="withdrawal")
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    reason = models.TextField()

    class Meta:
        triggers = append_only()


class RegulatorsAnswer(models.Model):
    """The regulators' approval or refusal of an adopted change to a methodology."""

    motion = models.OneToOneField(Motion, models.PROTECT, related_name="regulators_answer")
    is_approved = models.BooleanField()
    reference = models.CharField(max_length=200)
    decided_on = models.DateField()
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = append_only()


class Enactment(models.Model):
    """That what an adopted motion carries has been done."""

    motion = models.OneToOneField(Motion, models.PROTECT, related_name="enactment")
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    effective_on = models.DateField()
    note = models.TextField()
    is_void = models.BooleanField(
        default=False, db_default=False, help_text="It could change nothing; the note says why."
    )

    class Meta:
        ordering = ["id"]
        triggers = append_only()
