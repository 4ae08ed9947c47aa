"""What the settlement entity's own accounting system calls our accounts and kinds of supply."""

from django.db import models

from grid.models.dated import Dated, one_at_a_time, superseded_once
from invoicing.models.ledger import Account
from invoicing.rules.supplies import SUPPLIES

# Stands in place of a scheme's or a party's code, and cannot be one.
ALL = "(all)"


class AccountNumber(Dated):
    SUBJECT = ("account", "applies_to")
    VALUES = ("number",)

    account = models.CharField(max_length=12, choices=Account)
    applies_to = models.CharField(
        max_length=50, help_text="A party's code on the parties' account, and else a scheme's."
    )
    number = models.CharField(max_length=30)

    class Meta:
        constraints = one_at_a_time("account", "applies_to")
        triggers = superseded_once()


class TaxCode(Dated):
    SUBJECT = ("supply",)
    VALUES = ("code",)

    supply = models.CharField(max_length=30, choices=SUPPLIES)
    code = models.CharField(max_length=30)

    class Meta:
        constraints = one_at_a_time("supply")
        triggers = superseded_once()
