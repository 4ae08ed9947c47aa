import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Coalesce

from grid.models.dated import Dated, one_at_a_time, superseded_once
from grid.models.guards import fixed_but_for
from grid.models.people import User
from grid.models.registry import Party


class BillingDetails(Dated):
    """A party's name, address and account; with no party, those of the settlement entity."""

    SUBJECT = ("party",)
    VALUES = (
        "legal_name",
        "street",
        "postcode",
        "city",
        "country",
        "vat_number",
        "vat_treatment",
        "iban",
        "bic",
        "email",
        "account_holder",
        "buyer_reference",
        "peppol_address",
    )

    party = models.ForeignKey(Party, models.PROTECT, null=True, blank=True, related_name="billing")
    legal_name = models.CharField(max_length=200)
    street = models.CharField(max_length=200)
    postcode = models.CharField(max_length=20)
    city = models.CharField(max_length=100)
    country = models.CharField(max_length=2)
    vat_number = models.CharField("VAT number", max_length=20, blank=True)
    vat_treatment = models.CharField("VAT treatment", max_length=20, blank=True)
    iban = models.CharField("IBAN", max_length=34)
    bic = models.CharField("BIC", max_length=11, blank=True)
    email = models.EmailField("e-mail", blank=True)
    account_holder = models.CharField(
        max_length=200,
        blank=True,
        db_default="",
        default="",
        help_text="Empty if it is the legal name.",
    )
    buyer_reference = models.CharField(max_length=200, blank=True, db_default="", default="")
    peppol_address = models.CharField(max_length=135, blank=True, db_default="", default="")

    class Meta:
        verbose_name = verbose_name_plural = "billing details"
        ordering = ["party__code", "valid"]
        constraints = one_at_a_time(Coalesce("party", 0, output_field=models.BigIntegerField()))
        triggers = superseded_once()


class BankChange(models.Model):
    """A new account, which counts once two people stand for it."""

    class State(models.TextChoices):
        PENDING = "pending"
        CONFIRMED = "confirmed"
        REJECTED = "rejected"
        REPLACED = "replaced"

    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    old_iban = models.CharField(max_length=34)
    old_bic = models.CharField(max_length=11, blank=True)
    old_account_holder = models.CharField(max_length=200, blank=True, db_default="", default="")
    iban = models.CharField(max_length=34)
    bic = models.CharField(max_length=11, blank=True)
    account_holder = models.CharField(max_length=200, blank=True, db_default="", default="")
    valid_from = models.DateTimeField(null=True, help_text="With none, from when it is confirmed.")
    proposed_at = models.DateTimeField()
    proposed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    decided_at = models.DateTimeField(null=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["party"],
                condition=Q(state="pending"),
                nulls_distinct=False,
                name="grid_one_bank_change_at_a_time",
            ),
            models.CheckConstraint(
                name="grid_bank_change_takes_two",
                condition=~Q(state="confirmed")
                | Q(proposed_by__isnull=False, decided_by__isnull=False)
                & ~Q(decided_by=F("proposed_by")),
            ),
        ]
        triggers = [
            *fixed_but_for("proposed_by", "state", "decided_at", "decided_by"),
            pgtrigger.Protect(
                name="decided_once",
                operation=pgtrigger.Update,
                condition=~pgtrigger.Q(old__state="pending"),
            ),
        ]

    def __str__(self) -> str:
        return f"bank details of {self.party or 'the settlement entity'}"
