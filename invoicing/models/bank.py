"""What goes to the bank, and what comes from it."""

from decimal import Decimal

from django.db import models
from django.db.models import Q

from grid.models import Party, StoredFile, User
from grid.models.guards import append_only
from invoicing.models.documents import Document
from settlement.models.statements import money_field
from web.paths import path_to


class Payout(models.Model):
    """One pain.001 file. Its bytes are kept, so a bank can tell a second upload by its id."""

    message_id = models.CharField(max_length=35, unique=True)
    created_at = models.DateTimeField()
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.message_id


class Transfer(models.Model):
    payout = models.ForeignKey(Payout, models.PROTECT, related_name="transfers")
    document = models.ForeignKey(Document, models.PROTECT, related_name="transfers")
    end_to_end_id = models.CharField(max_length=35, unique=True)
    amount_eur = money_field()
    iban = models.CharField(max_length=34)
    execute_on = models.DateField()

    # Set by `queries.bank.transfers`.
    in_transit_eur: Decimal
    is_withdrawn: bool

    class Meta:
        ordering = ["-id"]
        constraints = [models.CheckConstraint(name="pays_out", condition=Q(amount_eur__gt=0))]
        triggers = append_only()

    def __str__(self) -> str:
        return self.end_to_end_id

    @property
    def state(self) -> str:
        return "withdrawn" if self.is_withdrawn else "ordered" if self.in_transit_eur else "paid"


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

    # Set by `queries.bank.bank_lines`.
    unassigned_eur: Decimal

    class Meta:
        ordering = ["-booked_on", "-id"]
        indexes = [models.Index(fields=["booked_on", "id"], name="bank_lines_in_order")]
        triggers = append_only()

    def __str__(self) -> str:
        return f"bank line {self.pk}"

    def get_absolute_url(self) -> str:
        return path_to("bank-line", self.pk)
