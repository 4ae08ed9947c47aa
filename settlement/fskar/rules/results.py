"""FSkar from inputs to results, and the results as files."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from formats.output import columns_csv, number_column, rows_csv, text_column, time_column
from market.fixed import Bools, Ints, to_decimal
from market.time import iso_period
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.volumes import Volumes, reconcile
from settlement.fskar.rules.amounts import (
    area_amounts_millicents,
    fcp_amounts_millicents,
    positions,
)
from settlement.fskar.rules.prices import FLAGS, Prices, falls_back, settlement_prices
from settlement.rules.statements import PositionDraft

VOLUME_HEADER = (
    "start",
    "area",
    "fcp_mwh",
    "ramping_mwh",
    "unintended_mwh",
    "amount_eur",
    "hvdc_rest_mwh",
    "party",
)
# Since edition 2, these follow. They add up to `amount_eur`.
AMOUNT_PARTS = ("fcp_amount_eur", "unintended_amount_eur")
FALLBACK_HEADER = ("start", "area")
PRICE_HEADER = (
    "start",
    "deviation_mhz",
    "reference_eur_per_mwh",
    "frequency_eur_per_mwh",
    "price_eur_per_mwh",
    "flags",
)


@dataclass(frozen=True)
class Results:
    layout: Layout
    volumes: Volumes
    prices: Prices
    amounts_millicents: Ints
    positions: list[PositionDraft]
    falls_back: Bools | None = None  # by area and period; None if the prices were not looked at

    @property
    def _is_first_edition(self) -> bool:
        """Edition 1 keeps the files and columns that it was released with."""
        return self.layout.edition == 1

    @property
    def volume_header(self) -> tuple[str, ...]:
        return VOLUME_HEADER if self._is_first_edition else (*VOLUME_HEADER, *AMOUNT_PARTS)

    @property
    def lists_fallbacks(self) -> bool:
        return self.falls_back is not None and not self._is_first_edition

    def fallbacks(self) -> list[tuple[str, Ints]]:
        """List each area that has a zone and no price, with the periods."""
        if self.falls_back is None or not self.lists_fallbacks:
            return []
        rows = zip(self.layout.areas, self.falls_back, strict=True)
        return [(area, self.layout.periods[row]) for area, row in rows if row.any()]

    def files(self) -> dict[str, bytes]:
        totals = [(position.party, position.amount_eur) for position in self.positions]
        lines = [
            (position.party, line.code, line.quantity_mwh, line.amount_eur)
            for position in self.positions
            for line in position.lines
        ]
        return {
            "volumes.csv": self._volumes_csv(),
            "prices.csv": self._prices_csv(),
            "totals.csv": rows_csv(("party", "amount_eur"), totals),
            "lines.csv": rows_csv(("party", "line", "mwh", "amount_eur"), lines),
        } | ({"fallbacks.csv": self._fallbacks_csv()} if self.lists_fallbacks else {})

    def _fallbacks_csv(self) -> bytes:
        period, area = np.nonzero(np.transpose(cast(Bools, self.falls_back)))
        columns = [time_column(self.layout.periods[period]), text_column(self.layout.areas, area)]
        return columns_csv(dict(zip(FALLBACK_HEADER, columns, strict=True)))

    def _amount_parts(self) -> list[Ints]:
        """Return the amounts of AMOUNT_PARTS, if this edition has them."""
        fcp_millicents = fcp_amounts_millicents(self.volumes, self.prices)
        parts = [fcp_millicents, self.amounts_millicents - fcp_millicents]
        return [] if self._is_first_edition else parts

    def _volume_figures(self) -> list[tuple[Ints, int]]:
        """In the order of VOLUME_HEADER, each with its decimals."""
        volumes = self.volumes
        energy = (volumes.fcp_kwh, volumes.ramping_kwh, volumes.unintended_kwh)
        return [
            *((each, 3) for each in energy),
            (self.amounts_millicents, 5),
            (volumes.hvdc_rest_kwh, 3),
        ]

    @cached_property
    def _price_figures(self) -> list[tuple[Ints, int]]:
        prices = self.prices
        cents = (prices.reference_cents, prices.frequency_cents, prices.price_cents)
        return [(prices.deviation_uhz, 3), *((each, 2) for each in cents)]

    def volume_rows(self, period: Ints, area: Ints) -> Iterator[tuple[object, ...]]:
        """The rows of volumes.csv at these indexes."""
        layout = self.layout
        starts = {n: iso_period(layout.periods[n]) for n in set(period.tolist())}
        return zip(
            (starts[n] for n in period.tolist()),
            (layout.areas[n] for n in area.tolist()),
            *(
                [to_decimal(value, decimals) for value in values[area, period].tolist()]
                for values, decimals in self._volume_figures()
            ),
            (layout.parties[n] for n in layout.party_index()[area, period].tolist()),
            *(
                [to_decimal(value, 5) for value in values[area, period].tolist()]
                for values in self._amount_parts()
            ),
            strict=True,
        )

    def price_row(self, n: int) -> tuple[object, ...]:
        figures = (to_decimal(values[n], decimals) for values, decimals in self._price_figures)
        return (iso_period(self.layout.periods[n]), *figures, self.prices.flags(n))

    def _volumes_csv(self) -> bytes:
        layout = self.layout
        period, area = np.nonzero(layout.is_member.T)
        columns = [
            time_column(layout.periods[period]),
            text_column(layout.areas, area),
            *(number_column(each[area, period], n) for each, n in self._volume_figures()),
            text_column(layout.parties, layout.party_index()[area, period]),
            *(number_column(each[area, period], 5) for each in self._amount_parts()),
        ]
        return columns_csv(dict(zip(self.volume_header, columns, strict=True)))

    def _prices_csv(self) -> bytes:
        columns = [
            time_column(self.layout.periods),
            *(number_column(values, decimals) for values, decimals in self._price_figures),
            text_column(FLAGS, self.prices.flag_index),
        ]
        return columns_csv(dict(zip(PRICE_HEADER, columns, strict=True)))


def price(inputs: Inputs, layout: Layout, volumes: Volumes) -> Results:
    """The settlement function (Art 5(3))."""
    prices = settlement_prices(inputs, layout, volumes)
    amounts = area_amounts_millicents(volumes, prices)
    drafts = positions(layout, volumes, prices, amounts)
    return Results(layout, volumes, prices, amounts, drafts, falls_back(inputs, layout))


def settle(inputs: Inputs, periods: Ints, edition: int | None = None) -> Results:
    """Reconcile and price these periods, by the newest edition of the rules unless one is given."""
    layout = Layout(inputs.registry, periods, edition)
    return price(inputs, layout, reconcile(inputs, layout))
