from decimal import Decimal
from functools import cached_property
from typing import Any

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import F, Q

from grid.models import Party, StoredFile, User
from grid.models.guards import append_only, fixed_but_for
from invoicing.rules.content import Content
from invoicing.rules.differences import Kind
from settlement.models import Run
from settlement.models.statements import money_field
from web.paths import path_to

# A number can be taken only once the one before it is committed, or is in the same transaction.
# So whoever sees a document also sees all earlier ones, which the API's feed relies on.
_GAPLESS = """
    IF EXISTS (SELECT FROM invoicing_restore WHERE numbered_at IS NULL) THEN
        RAISE EXCEPTION 'No document can be issued until the last number before a restore is known';
    END IF;
    IF NEW.id <> 1 + greatest(
        0, (SELECT max(id) FROM invoicing_document),
        (SELECT max(last_serial) FROM invoicing_lostnumbers)
    ) THEN
        RAISE EXCEPTION 'Document numbers must have no gap';
    END IF;
    RETURN NEW;
"""
_ADDS_UP = """
    IF EXISTS (
        SELECT FROM (
            SELECT sum(d.net_eur) AS net_eur, (array_agg(r.id ORDER BY r.number DESC))[1] AS run_id
            FROM invoicing_document d
            JOIN settlement_run r ON r.id = d.run_id
            JOIN settlement_run own USING (scheme_code, first_day)
            WHERE own.id = NEW.run_id AND d.party_id = NEW.party_id AND d.interest_on_id IS NULL
        ) invoiced
        JOIN settlement_run latest ON latest.id = invoiced.run_id
        LEFT JOIN settlement_position p ON p.statement_id = latest.id AND p.party_id = NEW.party_id
        WHERE latest.state <> 'published' OR invoiced.net_eur <> coalesce(p.amount_eur, 0)
    ) THEN
        RAISE EXCEPTION 'The documents do not add up to the published total';
    END IF;
    RETURN NULL;
"""


class Document(models.Model):
    """An invoice or a credit note. A positive amount is paid to the party."""

    id = models.PositiveBigIntegerField(primary_key=True, help_text="Counts from 1, with no gap.")
    number = models.CharField(max_length=30, unique=True)
    type_code = models.CharField(max_length=3, choices=[(each.value, each.label) for each in Kind])
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    tsos = ArrayField(models.CharField(max_length=32), help_text="Codes of those who may see it.")
    issued_at = models.DateTimeField()
    due_on = models.DateField()
    net_eur = money_field()
    vat_eur = money_field()
    cancels = models.OneToOneField("self", models.PROTECT, null=True, related_name="cancellation")
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replacement")
    # An interest document has the run of the late invoice, but is no part of that run's total.
    interest_on = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    content_json = models.JSONField(encoder=DjangoJSONEncoder)
    pdf = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    xml = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    render_error = models.TextField(blank=True)

    # Set by `queries.documents.with_balances`.
    open_eur: Decimal
    in_transit_eur: Decimal
    is_cancelled: bool
    outline_json: dict[str, Any]

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["id"], condition=Q(pdf=None), name="documents_without_pdf")]
        constraints = [
            models.CheckConstraint(
                name="type_fits_sign",
                condition=Q(type_code__in=[k.value for k in Kind if k.pays_party], net_eur__gte=0)
                | Q(type_code__in=[k.value for k in Kind if not k.pays_party], net_eur__lte=0),
            ),
            models.CheckConstraint(name="cancels_an_earlier", condition=Q(cancels__lt=F("id"))),
        ]
        triggers = [
            *fixed_but_for("pdf", "xml", "render_error"),
            pgtrigger.Protect(
                name="rendered_once",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__pdf__isnull=False),
            ),
            pgtrigger.Trigger(
                name="gapless", when=pgtrigger.Before, operation=pgtrigger.Insert, func=_GAPLESS
            ),
            pgtrigger.Trigger(
                name="adds_up",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                timing=pgtrigger.Deferred,
                func=_ADDS_UP,
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return path_to("invoice", self.pk)

    @cached_property
    def content(self) -> Content:
        return Content.from_json(self.content_json)

    @cached_property
    def outline(self) -> Content:
        """The content without its annex, of a document from `queries.documents.in_outline`."""
        return Content.from_json(self.outline_json)

    @property
    def kind(self) -> Kind:
        return Kind(self.type_code)

    @property
    def gross_eur(self) -> Decimal:
        return self.net_eur + self.vat_eur

    def belongs_to(self, user: User) -> bool:
        return user.tso is not None and user.tso.code in self.tsos


class Backlog(models.Model):
    """A party that a published run has yet to be invoiced to. It goes once that is done."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    lacking = ArrayField(models.CharField(max_length=32), default=list, help_text="Whose details.")
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["run", "party"], name="backlog_once")]


class Reminder(models.Model):
    document = models.ForeignKey(Document, models.PROTECT, related_name="reminders")
    level = models.PositiveSmallIntegerField(help_text="Counts this document's reminders.")
    sent_on = models.DateField()
    open_eur = money_field()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["document", "level"], name="reminder_once")]
        triggers = append_only()
