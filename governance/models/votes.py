from fractions import Fraction

from django.db import models
from django.db.models import F, Q

from governance.models.meetings import Meeting
from governance.models.motions import Motion
from governance.models.parts import choices_of, filed_once, motion_is, only_if
from governance.rules.voting import Basis, Outcome, Vote, Weight, is_member_state
from grid.models import StoredFile, Tso, User
from grid.models.editions import edition_field
from grid.models.guards import append_only, fixed_but_for


class Voter(models.Model):
    """A TSO that is entitled, and its weight, as they were when the motion was opened."""

    motion = models.ForeignKey(Motion, models.PROTECT, related_name="voters")
    tso = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200, blank=True)
    country = models.CharField(max_length=2)
    share = models.CharField(max_length=50, help_text="Of its country's vote, such as 1/3.")
    share_source = models.CharField(max_length=200)
    population = models.PositiveBigIntegerField(help_text="Of the whole country.")
    population_source = models.CharField(max_length=200)
    member_state = models.BooleanField(null=True, help_text="Null: as its country's code says.")

    class Meta:
        ordering = ["country", "tso__code"]
        constraints = [models.UniqueConstraint(fields=["motion", "tso"], name="one_vote_each")]
        triggers = [
            *append_only(),
            only_if("only_at_opening", motion_is("draft"), "The electorate is frozen"),
        ]

    @property
    def weight(self) -> Weight:
        is_in_union = is_member_state(self.country, self.member_state)
        return Weight(
            self.tso.code, self.country, Fraction(self.share), self.population, is_in_union
        )


class Proxy(models.Model):
    giver = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    holder = models.ForeignKey(Tso, models.PROTECT, related_name="+")
    meeting = models.ForeignKey(Meeting, models.PROTECT, null=True, related_name="proxies")
    motion = models.ForeignKey(Motion, models.PROTECT, null=True, related_name="proxies")
    given_at = models.DateTimeField()
    given_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(name="proxy_is_another", condition=~Q(giver=F("holder"))),
            models.CheckConstraint(
                name="proxy_has_one_scope",
                condition=Q(meeting=None, motion__isnull=False)
                | Q(meeting__isnull=False, motion=None),
            ),
            models.UniqueConstraint(
                name="one_proxy_at_a_time",
                fields=["giver", "meeting", "motion"],
                condition=Q(revoked_at=None),
                nulls_distinct=False,
            ),
        ]
        triggers = [*fixed_but_for("revoked_at"), filed_once("revoked_at")]

    def __str__(self) -> str:
        return f"proxy of {self.giver} to {self.holder}"

    @property
    def scope(self) -> Meeting | Motion:
        scope = self.motion or self.meeting
        assert scope
        return scope


class Ballot(models.Model):
    """A TSO's ballots on a motion form one chain, and the last counts."""

    voter = models.ForeignKey(Voter, models.PROTECT, related_name="ballots")
    vote = models.CharField(max_length=7, choices=choices_of(Vote))
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="+")
    proxy = models.ForeignKey(Proxy, models.PROTECT, null=True, related_name="+")
    is_recorded = models.BooleanField(help_text="By the secretariat, for someone at a meeting.")
    at = models.DateTimeField()
    user = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["voter"], condition=Q(replaces=None), name="no_second_ballot"
            )
        ]
        triggers = [
            *append_only(),
            only_if(
                "only_while_open",
                "FROM governance_motion WHERE state = 'open' "
                "AND (closes_at IS NULL OR NEW.at < closes_at) "
                "AND id = (SELECT motion_id FROM governance_voter WHERE id = NEW.voter_id)",
                "The vote is not open",
            ),
        ]

    @property
    def manner(self) -> str:
        ways = [
            f"by its proxy {self.proxy.holder}" if self.proxy else "",
            "recorded by the secretariat" if self.is_recorded else "",
        ]
        return ", ".join(filter(None, ways)) or "its own"


class Decision(models.Model):
    motion = models.OneToOneField(Motion, models.PROTECT, primary_key=True, related_name="decision")
    closed_at = models.DateTimeField()
    outcome = models.CharField(max_length=10, choices=choices_of(Outcome))
    basis = models.CharField(max_length=20, choices=choices_of(Basis))
    countries_pct = models.DecimalField(max_digits=5, decimal_places=2)
    population_pct = models.DecimalField(max_digits=5, decimal_places=2)
    sentence = models.TextField()
    edition = edition_field()
    presence = models.JSONField(help_text="How each TSO that took part did so.")
    record = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-closed_at", "-motion_id"]
        triggers = [
            *fixed_but_for("record"),
            filed_once("record"),
            only_if("only_at_closing", motion_is("open"), "The vote is not open"),
        ]
