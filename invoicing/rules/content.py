"""All that a document says. It is frozen at issue, and its PDF and XML are made from it alone."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from formats.countries import standard_country, standard_vat_number
from invoicing.rules.differences import ZERO_EUR, Figures, Kind
from invoicing.rules.vat import Vat
from market.time import Month
from market.workdays import working_day_from
from settlement.rules.statements import AnnexRow, LineDraft

# Of the way in which content is written out. A document keeps the edition that it was issued in.
# 2: the XML has standard country codes, and a cost's documents name the cost.
EDITION = 2
_NAMED_COSTS = 3


def document_number(serial: int, issued_on: date) -> str:
    """One series for all types, which runs on from year to year."""
    return f"TL-{issued_on.year}-{serial:06}"


def due_date(issued_on: date, payment_days: int) -> date:
    return working_day_from(issued_on + timedelta(days=payment_days))


@dataclass(frozen=True)
class Trader:
    code: str
    legal_name: str
    street: str
    postcode: str
    city: str
    country: str
    vat_number: str
    iban: str
    bic: str
    email: str
    account_holder: str = ""
    buyer_reference: str = ""
    peppol_address: str = ""

    @property
    def holder_name(self) -> str:
        """The name that a bank checks against the IBAN."""
        return self.account_holder or self.legal_name

    def standardised(self) -> Trader:
        """Return it with its country and VAT number in their standard spelling."""
        country, vat_number = standard_country(self.country), standard_vat_number(self.vat_number)
        return replace(self, country=country, vat_number=vat_number)

    def reached_at(self, today: Trader) -> Trader:
        """Return it under its old name and address, with today's account and mailboxes."""
        names = ("iban", "bic", "account_holder", "email", "peppol_address")
        return replace(self, **{name: getattr(today, name) for name in names})

    @property
    def spaced_iban(self) -> str:
        return " ".join(self.iban[n : n + 4] for n in range(0, len(self.iban), 4))


@dataclass(frozen=True)
class Basis:
    """The published run that a document invoices."""

    scheme: str
    legal_basis: str
    month: Month
    run_number: int
    review_deadline: date
    manifest_sha256: str
    is_demonstration: bool
    itemised_by: str = "day"


@dataclass(frozen=True)
class Reference:
    number: str
    issued_on: date


@dataclass(frozen=True)
class SetOff:
    """So much of this document is settled by another. The sign is that of this document."""

    number: str
    amount_eur: Decimal


@dataclass(frozen=True)
class Correction:
    invoiced_before_eur: Decimal
    published_eur: Decimal


@dataclass(frozen=True)
class Interest:
    """The invoice that was paid late, and the days that bear interest."""

    number: str
    first_day: date
    last_day: date


@dataclass(frozen=True)
class Content:
    number: str
    kind: Kind
    issued_on: date
    due_on: date
    entity: Trader
    party: Trader
    basis: Basis
    figures: Figures
    vat: Vat
    remark: str = ""
    references: tuple[Reference, ...] = ()
    correction: Correction | None = None
    set_offs: tuple[SetOff, ...] = ()
    interest: Interest | None = None
    costs: tuple[str, ...] = ()  # the names of the shared costs that it invoices
    edition: int = EDITION

    @property
    def seller(self) -> Trader:
        return self.party if self.kind.is_self_billing else self.entity

    @property
    def buyer(self) -> Trader:
        return self.entity if self.kind.is_self_billing else self.party

    @property
    def payer(self) -> Trader:
        return self.entity if self.kind.pays_party else self.party

    @property
    def payee(self) -> Trader:
        return self.party if self.kind.pays_party else self.entity

    @property
    def net_eur(self) -> Decimal:
        return self.figures.net_eur

    @property
    def vat_eur(self) -> Decimal:
        return self.vat.on(self.net_eur)

    @property
    def gross_eur(self) -> Decimal:
        return self.net_eur + self.vat_eur

    @property
    def payable_eur(self) -> Decimal:
        return self.gross_eur - sum((each.amount_eur for each in self.set_offs), ZERO_EUR)

    @property
    def period(self) -> tuple[date, date]:
        """The first and the last day of the supply."""
        span = self.interest or self.basis.month
        return span.first_day, span.last_day

    @property
    def costs_in_annex(self) -> tuple[str, ...]:
        is_of_costs = self.basis.itemised_by == "cost"
        return tuple(row.label for row in self.figures.annex if is_of_costs)

    @property
    def subject(self) -> str:
        if self.interest:
            return f"Interest on late payment of {self.interest.number}"
        subject = f"{self.basis.scheme} settlement of {self.basis.month.name}"
        named, others = self.costs[:_NAMED_COSTS], self.costs[_NAMED_COSTS:]
        more = f" and {len(others)} more" if others else ""
        return f"{subject}: {'; '.join(named)}{more}" if named else subject

    def in_newest_edition(self) -> Content:
        """Return it as it is issued today, also if it was copied from an older document."""
        return replace(self, edition=EDITION, costs=self.costs_in_annex)

    def to_json(self) -> dict[str, Any]:
        """For an encoder that writes dates and decimals as text."""
        return asdict(self) | {"basis": asdict(self.basis) | {"month": str(self.basis.month)}}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Content:
        basis, correction, day = data["basis"], data["correction"], date.fromisoformat
        dates = {
            "month": Month.parse(basis["month"]),
            "review_deadline": day(basis["review_deadline"]),
        }
        late = data.get("interest")
        return cls(
            number=data["number"],
            kind=Kind(data["kind"]),
            issued_on=day(data["issued_on"]),
            due_on=day(data["due_on"]),
            entity=Trader(**data["entity"]),
            party=Trader(**data["party"]),
            basis=Basis(**basis | dates),
            figures=_figures(data["figures"]),
            vat=Vat(data["vat"]["treatment"], Decimal(data["vat"]["percent"])),
            remark=data["remark"],
            references=tuple(
                Reference(each["number"], day(each["issued_on"])) for each in data["references"]
            ),
            correction=correction and Correction(**_decimals(correction)),
            set_offs=tuple(
                SetOff(each["number"], Decimal(each["amount_eur"])) for each in data["set_offs"]
            ),
            interest=late
            and Interest(late["number"], day(late["first_day"]), day(late["last_day"])),
            costs=tuple(data.get("costs", ())),
            edition=data.get("edition", 1),
        )


def _decimals(texts: dict[str, str]) -> dict[str, Decimal]:
    return {name: Decimal(text) for name, text in texts.items()}


def _figures(data: dict[str, Any]) -> Figures:
    lines = [
        LineDraft(
            line["code"],
            line["description"],
            Decimal(line["amount_eur"]),
            None if line["quantity_mwh"] is None else Decimal(line["quantity_mwh"]),
        )
        for line in data["lines"]
    ]
    annex = [
        AnnexRow(row["label"], _decimals(row["quantities_mwh"]), Decimal(row["amount_eur"]))
        for row in data["annex"]
    ]
    return Figures(tuple(lines), tuple(annex))
