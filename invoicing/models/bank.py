"""What goes to the bank, and what comes from it."""

from decimal import Decimal
from typing import NamedTuple

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from grid.models import Party, StoredFile, User
from grid.models.guards import append_only, fixed_but_for
from invoicing.models.documents import Document
from settlement.models.statements import money_field
from web.paths import path_to


class Payout(models.Model):
    """One pain.001 file. Its bytes are kept, so a bank can tell a second upload by its id."""

    message_id = models.CharField(max_length=35, unique=True)
    created_at = models.DateTimeField()
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    needs_approval = models.BooleanField(db_default=False, default=False)

    class Meta:
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.message_id


_TAKES_TWO = """
    IF NEW.approved_by_id = (SELECT created_by_id FROM invoicing_payout WHERE id = NEW.payout_id)
    THEN
        RAISE EXCEPTION 'A payout cannot be approved by the operator who made it';
    END IF;
    RETURN NEW;
"""


class PayoutApproval(models.Model):
    """A second operator's consent. A payout that needs it gives out no file before."""

    payout = models.OneToOneField(Payout, models.PROTECT, related_name="approval")
    approved_at = models.DateTimeField()
    approved_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        triggers = [
            *append_only(),
            pgtrigger.Trigger(
                name="takes_two", when=pgtrigger.Before, operation=pgtrigger.Insert, func=_TAKES_TWO
            ),
        ]


class Share(NamedTuple):
    """What a transfer pays on one document."""

    document_id: int
    number: str
    amount_eur: Decimal


class Transfer(models.Model):
    """All that a payout pays to one party. Its ledger entry says how much is for which document."""

    payout = models.ForeignKey(Payout, models.PROTECT, related_name="transfers")
    # The first of its documents, which gives it its id.
    document = models.ForeignKey(Document, models.PROTECT, related_name="transfers")
    end_to_end_id = models.CharField(max_length=35, unique=True)
    amount_eur = money_field()
    iban = models.CharField(max_length=34)
    execute_on = models.DateField()

    # Set by `queries.bank.transfers`.
    in_transit_eur: Decimal
    is_withdrawn: bool
    is_debited: bool
    is_returned: bool
    awaits_approval: bool
    reason: str  # why it was withdrawn, or came back
    share_rows: list[list[str]]

    class Meta:
        ordering = ["-id"]
        constraints = [models.CheckConstraint(name="pays_out", condition=Q(amount_eur__gt=0))]
        triggers = append_only()

    def __str__(self) -> str:
        return self.end_to_end_id

    def get_absolute_url(self) -> str:
        return path_to("transfer", self.pk)

    @property
    def state(self) -> str:
        if self.is_returned:
            return "returned"
        if self.in_transit_eur:
            return "awaiting approval" if self.awaits_approval else "ordered"
        return "paid" if self.is_debited else "withdrawn"

    @property
    def shares(self) -> list[Share]:
        return [Share(int(pk), number, Decimal(eur)) for pk, number, eur in self.share_rows]


class AccountStop(models.Model):
    """A party's account that money came back from. It gets nothing until it is confirmed again."""

    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    iban = models.CharField(max_length=34)
    transfer = models.ForeignKey(Transfer, models.PROTECT, related_name="+")
    reason = models.TextField()
    stopped_at = models.DateTimeField()
    confirmed_at = models.DateTimeField(null=True)
    confirmed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]
        triggers = [
            *fixed_but_for("confirmed_at", "confirmed_by"),
            pgtrigger.Protect(
                name="confirmed_once",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__confirmed_at__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"account {self.iban} of {self.party}"


class BankStatement(models.Model):
    """One camt.053 file."""

    file = models.OneToOneField(StoredFile, models.PROTECT, related_name="+")
    name = models.CharField(max_length=255)
    imported_at = models.DateTimeField()
    imported_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.name


class StatementPage(models.Model):
    """One page of one account's statement, with its balances. A file may hold many."""

    statement = models.ForeignKey(BankStatement, models.PROTECT, related_name="pages")
    fingerprint = models.CharField(max_length=64, unique=True)
    account = models.TextField()
    first_day = models.DateField()
    last_day = models.DateField()
    sequence_number = models.BigIntegerField(null=True)
    page_number = models.BigIntegerField()
    is_last_page = models.BooleanField()
    opening_eur = money_field(null=True)
    closing_eur = money_field(null=True)
    payments_eur = money_field(help_text="The sum of its lines.")
    line_ids = ArrayField(models.BigIntegerField(), help_text="Also those of earlier files.")
    is_backfilled = models.BooleanField(default=False, help_text="Imported by release 0.1.0.")
    # Only for the first page, which has no time to work it out. No payout rests on it.
    has_gap = models.BooleanField(default=False)

    class Meta:
        ordering = ["-last_day", "-id"]
        indexes = [models.Index(fields=["id"], condition=Q(has_gap=True), name="pages_after_a_gap")]
        constraints = [
            models.CheckConstraint(
                name="payments_explain_the_balances",
                condition=Q(closing_eur=models.F("opening_eur") + models.F("payments_eur")),
            )
        ]
        triggers = fixed_but_for("has_gap")

    def __str__(self) -> str:
        return f"statement of {self.account} up to {self.last_day}"


class AcceptedGap(models.Model):
    """An operator's decision to go on without what is missing between two pages."""

    page = models.ForeignKey(StatementPage, models.PROTECT, related_name="+")
    previous = models.ForeignKey(StatementPage, models.PROTECT, null=True, related_name="+")
    jump_eur = money_field()
    reason = models.TextField()
    accepted_at = models.DateTimeField()
    accepted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = append_only()


class BankLine(models.Model):
    """One payment on a statement. A positive amount came in."""

    statement = models.ForeignKey(BankStatement, models.PROTECT, related_name="lines")
    fingerprint = models.CharField(max_length=64, unique=True)
    account = models.TextField()
    booked_on = models.DateField()
    amount_eur = money_field()
    name = models.TextField(blank=True, help_text="Of the payer, or of the payee.")
    iban = models.TextField(blank=True)
    reference = models.TextField(blank=True)
    outcome = models.CharField(max_length=40, help_text="What the import made of it.")
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="bank_lines")
    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    booking = models.CharField(
        max_length=64, db_default="", db_index=True, help_text="Shared by the parts of a batch."
    )
    charges_eur = money_field(db_default=0, default=Decimal("0.00"), help_text="Kept by banks.")
    return_reason = models.TextField(blank=True, db_default="", default="")
    transfer_ids = ArrayField(
        models.BigIntegerField(), db_default=[], default=list, help_text="Those that it names."
    )

    # Set by `queries.bank.bank_lines`.
    unassigned_eur: Decimal

    class Meta:
        ordering = ["-booked_on", "-id"]
        indexes = [
            models.Index(fields=["booked_on", "id"], name="bank_lines_in_order"),
            models.Index(
                fields=["id"], condition=Q(outcome="double payment"), name="double_payments"
            ),
        ]
        triggers = append_only()

    def __str__(self) -> str:
        return f"bank line {self.pk}"

    def get_absolute_url(self) -> str:
        return path_to("bank-line", self.pk)

    @property
    def before_charges_eur(self) -> Decimal:
        return self.amount_eur + self.charges_eur
