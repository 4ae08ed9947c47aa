"""An FSkar run's results as a workbook, and as ENTSO-E documents."""

from collections.abc import Iterator

import numpy as np
from django.conf import settings

from formats import pack
from formats.entsoe import results as documents
from formats.entsoe.writing import Envelope
from formats.xlsx import workbook
from grid.models import Area, Installation, Party, User
from market.fixed import MISSING, to_scaled
from market.time import iso_period
from settlement.fskar.queries.results import results_of
from settlement.fskar.rules.amounts import LINES
from settlement.fskar.rules.results import FALLBACK_HEADER, PRICE_HEADER, Results
from settlement.models import Run


def results_workbook(run: Run) -> bytes:
    results = results_of(run)
    about: list[tuple[str, object]] = [("run", str(run)), ("state", run.state)]
    about += [("demonstration", "yes")] * Installation.is_demonstration()
    about += [("sign", "A positive amount is paid to the party. Export is positive.")]
    totals = [
        (each.party, *(line.amount_eur for line in each.lines), each.amount_eur)
        for each in results.positions
    ]
    days = [
        (each.party, row.label, *(row.quantities_mwh[code] for code in LINES), row.amount_eur)
        for each in results.positions
        for row in each.annex
    ]
    fallbacks = sorted(
        (iso_period(period), area) for area, periods in results.fallbacks() for period in periods
    )
    return workbook(
        {
            "Totals": (["party", *(f"{code}_eur" for code in LINES), "amount_eur"], totals),
            "Days": (["party", "day", *(f"{code}_mwh" for code in LINES), "amount_eur"], days),
            "Prices": (PRICE_HEADER, map(results.price_row, range(len(results.layout.periods)))),
            "Volumes": (
                results.volume_header,
                results.volume_rows(*np.nonzero(results.layout.is_member.T)),
            ),
            **({"Fallbacks": (FALLBACK_HEADER, fallbacks)} if fallbacks else {}),
            "About": (["what", "value"], about),
        }
    )


def results_documents(run: Run, reader: User) -> bytes:
    """A zip of three documents, addressed to the reader's TSO."""
    results = results_of(run)
    layout, periods = results.layout, results.layout.periods

    def envelope(name: str) -> Envelope:
        return Envelope(
            mrid=f"{run.scheme_code}-{run.month}-{name}",
            revision=run.number,
            created=run.started_at,
            sender_eic=settings.ENTITY_EIC,
            receiver_eic=(reader.tso and reader.tso.eic) or settings.ENTITY_EIC,
        )

    area_eics = dict(Area.objects.values_list("code", "eic"))
    volumes = [
        np.where(layout.is_member, getattr(results.volumes, f"{code}_kwh"), MISSING)
        for code in ("fcp", "ramping", "unintended")
    ]
    areas = [
        documents.AreaVolumes(area, area_eics[area], *(each[n] for each in volumes))
        for n, area in enumerate(layout.areas)
    ]
    prices = documents.prices_document(
        envelope("prices"),
        periods,
        price_cents=results.prices.price_cents,
        deviation_uhz=results.prices.deviation_uhz,
    )
    return pack.zipped(
        {
            "volumes.xml": documents.volumes_document(envelope("volumes"), periods, areas),
            "prices.xml": prices,
            "amounts.xml": documents.amounts_document(
                envelope("amounts"), periods, _accounts(results, area_eics)
            ),
        }
    )


def _accounts(results: Results, area_eics: dict[str, str]) -> Iterator[documents.Account]:
    party_eics = dict(Party.objects.values_list("code", "eic"))
    for position in results.positions:
        inside = results.layout.areas_in(position.party)
        energy_kwh = (results.volumes.settled_kwh * inside).sum(axis=0)
        yield documents.Account(
            position.party,
            party_eics[position.party] or area_eics.get(position.party, ""),
            np.where(inside.any(axis=0), energy_kwh, MISSING),
            (results.amounts_millicents * inside).sum(axis=0),
            to_scaled(position.amount_eur, 2),
        )
