"""Who is billed, and on what terms, as the registry has it at one moment."""

from dataclasses import dataclass, fields
from datetime import date, datetime, timedelta
from decimal import Decimal

from formats.countries import is_country, standard_country
from formats.records import ENTITY
from grid import queries as grid
from grid.models import BillingDetails, Party
from invoicing.rules.content import Trader, due_date
from invoicing.rules.differences import Kind
from invoicing.rules.vat import REVERSE_CHARGE, Vat, is_in_eu, vat_for
from market.errors import RefusedError
from market.time import Month, market_date


class LackingError(RefusedError):
    def __init__(self, what: str, codes: list[str]) -> None:
        names = " and ".join("the settlement entity" if c == ENTITY else c for c in codes)
        super().__init__(f"The registry has no {what} for {names}.")
        self.codes = codes


@dataclass(frozen=True)
class Terms:
    issued_on: date
    due_on: date
    entity: Trader
    party: Trader
    vat: Vat


class Registry:
    def __init__(self, now: datetime) -> None:
        self._now, self._parameters = now, grid.parameters()
        self._details: dict[str, BillingDetails] = {
            row.party.code if row.party else ENTITY: row
            for row in BillingDetails.objects.at(now).select_related("party")
        }

    def trader(self, code: str) -> Trader | None:
        if not (row := self._details.get(code)):
            return None
        values = (getattr(row, field.name) for field in fields(Trader)[1:])
        return Trader(code, *values).standardised()

    def terms(
        self, party: Party, month: Month, *, vat: Vat | None = None, kind: Kind = Kind.INVOICE
    ) -> Terms:
        """Return the terms of a document of this kind, or raise LackingError.

        `vat` overrides what the registry says.
        """
        entity, trader = self.trader(ENTITY), self.trader(party.code)
        if not (entity and trader):
            codes = [code for code in (ENTITY, party.code) if code not in self._details]
            raise LackingError("billing details", codes)
        # The rate is that of the time of supply, however late the document is.
        supplied_at = month.end - timedelta(seconds=1)
        vat = vat or vat_for(
            chosen=self._details[party.code].vat_treatment,
            country=trader.country,
            home_country=entity.country,
            home_percent=Decimal(self._parameters.at("vat_percent", supplied_at)),
            party_sells=kind.is_self_billing,
        )
        _check_identifiers([entity, trader], trader if kind.is_self_billing else entity, vat)
        today = market_date(self._now)
        due_on = due_date(today, int(self._parameters.at("payment_days", self._now)))
        return Terms(today, due_on, entity, trader, vat)


def _check_identifiers(traders: list[Trader], seller: Trader, vat: Vat) -> None:
    """Raise LackingError for what would make the document invalid."""
    if codes := [each.code for each in traders if not is_country(each.country)]:
        raise LackingError("valid country code", codes)
    # A seller outside the EU need not be registered for VAT.
    if vat.treatment == REVERSE_CHARGE and not (is_in_eu(seller.country) or seller.vat_number):
        traders = [each for each in traders if each != seller]
    codes = [each.code for each in traders if not is_country(standard_country(each.vat_number[:2]))]
    if codes and vat.needs_vat_numbers:
        raise LackingError("VAT number", codes)
