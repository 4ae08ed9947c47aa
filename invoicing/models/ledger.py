"""The settlement entity's books. What is open on a document is read from its postings."""

from decimal import Decimal

import pgtrigger
from django.db import models
from django.db.models import Q

from grid.models import User
from grid.models.guards import append_only
from invoicing.models.bank import BankLine, StatementPage, Transfer
from invoicing.models.documents import Document
from settlement.models.statements import money_field


class Account(models.TextChoices):
    PARTIES = "parties"
    SETTLEMENT = "settlement"
    SHARED_COSTS = "shared_costs", "Shared costs"
    OUTPUT_VAT = "output_vat", "VAT charged"
    INPUT_VAT = "input_vat", "VAT on self-billing"
    BANK = "bank"
    IN_TRANSIT = "in_transit", "Payouts in transit"
    UNASSIGNED = "unassigned", "Unassigned payments"
    OTHER = "other", "Outside settlement"
    CHARGES = "charges", "Bank charges"
    VAT_SETTLED = "vat_settled", "VAT settled with the tax office"
    OWN_FUNDS = "own_funds", "Own funds"
    INTEREST = "interest", "Interest on late payment"
    WRITTEN_OFF = "written_off", "Written off"


class EntryKind(models.TextChoices):
    DOCUMENT = "document"
    SET_OFF = "set_off", "Set-off"
    PAYOUT = "payout"
    BANK = "bank", "Bank statement"
    PAYMENT = "payment"
    OTHER = "other", "Outside settlement"
    REVERSAL = "reversal"
    NETTING = "netting", "Set-off before a payout"
    CARRY = "carry", "Moved to a replacement"
    RETURN = "return", "Returned transfer"
    WRITE_OFF = "write_off", "Write-off"
    BALANCE = "balance", "Balance brought forward"


class Entry(models.Model):
    kind = models.CharField(max_length=10, choices=EntryKind)
    booked_on = models.DateField()
    text = models.TextField()
    recorded_at = models.DateTimeField()
    recorded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    bank_line = models.ForeignKey(BankLine, models.PROTECT, null=True, related_name="entries")
    transfer = models.ForeignKey(Transfer, models.PROTECT, null=True, related_name="entries")
    page = models.ForeignKey(StatementPage, models.PROTECT, null=True, related_name="entries")
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["booked_on"], name="entries_by_day")]
        triggers = append_only()


_BALANCES = """
    IF EXISTS (SELECT FROM added GROUP BY entry_id HAVING sum(debit_eur) <> 0) THEN
        RAISE EXCEPTION 'A ledger entry must balance';
    END IF;
    IF EXISTS (SELECT FROM invoicing_posting WHERE entry_id IN (SELECT entry_id FROM added)
               AND id NOT IN (SELECT id FROM added)) THEN
        RAISE EXCEPTION 'A ledger entry cannot be added to';
    END IF;
    IF EXISTS (SELECT FROM added JOIN invoicing_entry e ON e.id = added.entry_id
               WHERE e.kind = 'payout' AND added.account = 'parties'
               AND 0 < (SELECT sum(debit_eur) FROM invoicing_posting p
                        WHERE p.document_id = added.document_id)) THEN
        RAISE EXCEPTION 'A payout cannot exceed what is owed';
    END IF;
    RETURN NULL;
"""
_KEEP_BALANCES = """
    INSERT INTO invoicing_balance AS kept (account, item_id, debit_eur)
    SELECT account, coalesce(CASE account
        WHEN 'parties' THEN added.document_id
        WHEN 'unassigned' THEN e.bank_line_id
        WHEN 'in_transit' THEN e.transfer_id
    END, 0), sum(debit_eur)
    FROM added JOIN invoicing_entry e ON e.id = added.entry_id GROUP BY 1, 2 ORDER BY 1, 2
    ON CONFLICT (account, item_id) DO UPDATE SET debit_eur = kept.debit_eur + excluded.debit_eur;
    DELETE FROM invoicing_balance WHERE debit_eur = 0;
    RETURN NULL;
"""
# Triggers fire in the order of their names, so this one sees the balances with the new postings.
# A parameter counts from the next quarter-hour, and so may outlast its row by 15 minutes.
_WITHIN_LIMITS = """
    IF EXISTS (
        SELECT FROM added JOIN invoicing_entry e ON e.id = added.entry_id
        WHERE e.kind = 'payout' AND added.account = 'in_transit' AND 0 > (
            SELECT coalesce(sum(debit_eur), 0) FROM invoicing_balance
            WHERE account IN ('bank', 'in_transit')
        ) + (
            SELECT coalesce(max(value::numeric), 0) FROM grid_parameter
            WHERE name = 'credit_line_eur' AND superseded_at IS NULL
            AND valid && tstzrange(e.recorded_at - interval '15 minutes', e.recorded_at, '[]')
        )
    ) THEN
        RAISE EXCEPTION 'A payout cannot exceed the money in the bank and the credit line';
    END IF;
    IF EXISTS (SELECT FROM invoicing_balance WHERE account = 'in_transit' AND debit_eur > 0) THEN
        RAISE EXCEPTION 'A transfer cannot be cleared twice';
    END IF;
    IF EXISTS (
        SELECT FROM invoicing_balance b WHERE account = 'unassigned'
        AND item_id IN (SELECT (SELECT bank_line_id FROM invoicing_entry WHERE id = entry_id)
                        FROM added)
        AND 0 < debit_eur * (SELECT amount_eur FROM invoicing_bankline WHERE id = b.item_id)
    ) THEN
        RAISE EXCEPTION 'No more of a payment can be assigned than it holds';
    END IF;
    RETURN NULL;
"""


class Posting(models.Model):
    entry = models.ForeignKey(Entry, models.PROTECT, related_name="postings")
    account = models.CharField(max_length=12, choices=Account)
    document = models.ForeignKey(Document, models.PROTECT, null=True, related_name="postings")
    debit_eur = money_field(help_text="A credit is negative.")

    running_debit_eur: Decimal  # set by `queries.accounts.with_running_sum`
    # Set by `queries.journal.coded`.
    scheme: str
    account_number: str
    tax_code: str

    class Meta:
        ordering = ["id"]
        constraints = [
            models.CheckConstraint(
                name="party_postings_name_a_document",
                condition=Q(account=Account.PARTIES, document__isnull=False)
                | (~Q(account=Account.PARTIES) & Q(document=None)),
            )
        ]
        triggers = [
            *append_only(),
            pgtrigger.Trigger(
                name="balances",
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                referencing=pgtrigger.Referencing(new="added"),
                func=_BALANCES,
            ),
            pgtrigger.Trigger(
                name="keeps_balances",
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                referencing=pgtrigger.Referencing(new="added"),
                func=_KEEP_BALANCES,
            ),
            pgtrigger.Trigger(
                name="within_limits",
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                referencing=pgtrigger.Referencing(new="added"),
                func=_WITHIN_LIMITS,
            ),
        ]


class Balance(models.Model):
    """The sum of the postings on one account for one item, as long as that sum is not zero.

    A trigger keeps it in the transaction that books, so open items are found without reading the
    whole ledger. The item is a document on the parties' account, a bank line on the account of
    unassigned payments, and a transfer on that of payouts in transit.
    """

    account = models.CharField(max_length=32)
    item_id = models.BigIntegerField(help_text="0 on an account that has no items.")
    debit_eur = models.DecimalField(max_digits=30, decimal_places=2)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["account", "item_id"], name="balance_once")]
