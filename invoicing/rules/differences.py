"""Which documents take a party from what it has been invoiced to what is now published."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum

from settlement.rules.statements import AnnexRow, LineDraft

ZERO_EUR = Decimal("0.00")


class Kind(StrEnum):
    """The document types of UNTDID 1001."""

    INVOICE = "380"
    CREDIT_NOTE = "381"
    SELF_BILLING_INVOICE = "389"
    SELF_BILLING_CREDIT_NOTE = "261"

    @property
    def label(self) -> str:
        return self.name.replace("SELF_", "SELF-").replace("_", " ").capitalize()

    @property
    def is_self_billing(self) -> bool:
        """The party is the seller, and the settlement entity writes the document for it."""
        return self in (Kind.SELF_BILLING_INVOICE, Kind.SELF_BILLING_CREDIT_NOTE)

    @property
    def is_credit(self) -> bool:
        return self in (Kind.CREDIT_NOTE, Kind.SELF_BILLING_CREDIT_NOTE)

    @property
    def pays_party(self) -> bool:
        return self.is_self_billing != self.is_credit

    @property
    def opposite(self) -> Kind:
        return Kind.of(self_billing=self.is_self_billing, credit=not self.is_credit)

    @classmethod
    def of(cls, *, self_billing: bool, credit: bool) -> Kind:
        if self_billing:
            return cls.SELF_BILLING_CREDIT_NOTE if credit else cls.SELF_BILLING_INVOICE
        return cls.CREDIT_NOTE if credit else cls.INVOICE

    def face(self, amount_eur: Decimal) -> Decimal:
        """An amount paid to the party, as this document writes it: its total is never negative."""
        return amount_eur if self.pays_party else -amount_eur


@dataclass(frozen=True)
class Figures:
    """Lines, and the same total by day. A positive amount is paid to the party."""

    lines: tuple[LineDraft, ...] = ()
    annex: tuple[AnnexRow, ...] = ()

    @property
    def net_eur(self) -> Decimal:
        return sum((line.amount_eur for line in self.lines), ZERO_EUR)

    @property
    def is_nothing(self) -> bool:
        return not any(line.amount_eur or line.quantity_mwh for line in self.lines)

    def without_empty_rows(self) -> Figures:
        rows = [row for row in self.annex if row.amount_eur or any(row.quantities_mwh.values())]
        return replace(self, annex=tuple(rows))

    def __neg__(self) -> Figures:
        lines = [
            replace(line, amount_eur=-line.amount_eur, quantity_mwh=_negated(line.quantity_mwh))
            for line in self.lines
        ]
        annex = [
            AnnexRow(row.label, {c: -mwh for c, mwh in row.quantities_mwh.items()}, -row.amount_eur)
            for row in self.annex
        ]
        return Figures(tuple(lines), tuple(annex))

    def __sub__(self, other: Figures) -> Figures:
        return total([self, -other])


def _negated(quantity_mwh: Decimal | None) -> Decimal | None:
    return None if quantity_mwh is None else -quantity_mwh


def _add_lines(one: LineDraft, other: LineDraft) -> LineDraft:
    known = [line.quantity_mwh for line in (one, other) if line.quantity_mwh is not None]
    return replace(
        one,
        amount_eur=one.amount_eur + other.amount_eur,
        quantity_mwh=sum(known, Decimal(0)) if known else None,
    )


def _add_rows(one: AnnexRow, other: AnnexRow) -> AnnexRow:
    quantities_mwh = {
        code: one.quantities_mwh.get(code, Decimal(0)) + other.quantities_mwh.get(code, Decimal(0))
        for code in one.quantities_mwh | other.quantities_mwh
    }
    return AnnexRow(one.label, quantities_mwh, one.amount_eur + other.amount_eur)


def total(parts: Iterable[Figures]) -> Figures:
    lines: dict[str, LineDraft] = {}
    rows: dict[str, AnnexRow] = {}
    for part in parts:
        for line in part.lines:
            lines[line.code] = _add_lines(lines[line.code], line) if line.code in lines else line
        for row in part.annex:
            rows[row.label] = _add_rows(rows[row.label], row) if row.label in rows else row
    return Figures(tuple(lines.values()), tuple(rows[label] for label in sorted(rows)))


def _whole(figures: Figures) -> tuple[Kind, Figures]:
    return Kind.of(self_billing=figures.net_eur > 0, credit=False), figures


def documents_due(invoiced: Figures | None, published: Figures) -> list[tuple[Kind, Figures]]:
    """`invoiced` is the sum of the party's documents for the month, if it has any.

    No credit note exceeds what was invoiced. Where a total changes sign, seller and buyer change
    places: the old supply is credited in full, and the new one invoiced.
    """
    if invoiced is None:
        return [_whole(published)] if published.lines else []
    difference = published - invoiced
    if difference.is_nothing:
        return []
    before_eur = invoiced.net_eur
    if before_eur * published.net_eur < 0:
        return [(Kind.of(self_billing=before_eur > 0, credit=True), -invoiced), _whole(published)]
    kind = Kind.of(
        self_billing=(before_eur or difference.net_eur) > 0,
        credit=before_eur * difference.net_eur < 0,
    )
    return [(kind, difference.without_empty_rows())]
