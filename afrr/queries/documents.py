"""A computed day as files."""

from dataclasses import replace
from datetime import datetime

import numpy as np
from django.conf import settings
from django.core.exceptions import PermissionDenied

from afrr.files import documents
from afrr.files.pack import input_files
from afrr.files.results import cycle_files, cycle_table, flow_table
from afrr.models import Day
from afrr.queries.days import adjusted_kw, whole_outcome
from afrr.queries.inputs import snapshot_of
from afrr.queries.platform import Platform
from afrr.queries.visible import sees_bids_of
from afrr.rules.explaining import prices_by_direction
from afrr.rules.model import NETTING_ONLY, Grid, Outcome
from afrr.rules.optimiser import optimise
from formats import pack
from formats.entsoe.writing import Envelope
from formats.reading import Source
from grid.acts import Act
from grid.models import Area, User
from market.errors import RefusedError
from market.fixed import MISSING, Ints
from market.time import day_of, day_periods, in_market_time, midnight, start_of

FORMS = ("inputs", "cycles", "entsoe", "deviations")


def day_file(day: Day, form: str, area: str, reader: User) -> tuple[str, bytes]:
    """A zip, and its name. The documents are one area's."""
    name = f"afrr-{day.day}-{day.number}-{form}"
    if form == "inputs":
        if not sees_bids_of(day, reader, day_periods(day.day)[-1]):
            raise PermissionDenied("The inputs hold all bids. Members get them after the day.")
        return f"{name}.zip", pack.zipped(input_files(day.snapshot.inputs))
    if form == "deviations":
        return f"{name}.zip", pack.zipped({"deviations.csv": _deviations_csv(day)})
    outcome = whole_outcome(day)
    if form == "entsoe":
        cycle_s = int(day.figures["cycle_s"][0])
        cycles = documents.Cycles(midnight(day.day), len(outcome.regions), cycle_s)
        envelope = _envelope(str(day.day), day.started_at, reader, day.number)
        files = _documents(day.grid, outcome, cycles, area, envelope)
        return f"{name}-{area}.zip", pack.zipped(files)
    times_s = day.snapshot.inputs.times_s
    ramped_kw = adjusted_kw(day, day_periods(day.day).start, outcome.flows_kw)
    files = cycle_files(day.grid, times_s, outcome)
    return f"{name}.zip", pack.zipped(
        files | {"frce.csv": flow_table(day.grid, times_s, ramped_kw)}
    )


def _deviations_csv(day: Day) -> bytes:
    """Art 13(3)(a), (5). Blank where the TSO reported no activation."""
    selected_kw, activated_kw = whole_outcome(day).selected_kw, day.snapshot.activated_kw
    is_reported = activated_kw != MISSING
    deviation_kw = np.where(is_reported, activated_kw * is_reported - selected_kw, MISSING)
    values = {
        "selected_mw": selected_kw,
        "activated_mw": activated_kw,
        "deviation_mw": deviation_kw,
    }
    return cycle_table(day.snapshot.inputs.times_s, {"area": day.grid.areas}, values)


def quarter_file(period: int, area: str, act: Act) -> tuple[str, bytes]:
    """A quarter-hour's documents as soon as it ends (Art 3(16)), from the data as it now is."""
    platform = Platform.on(day := day_of(period))
    if area not in platform.members:
        raise RefusedError(f"{area} does not take part on {day}.")
    if act.at < start_of(period + 1):
        raise RefusedError(
            f"The quarter-hour from {in_market_time(start_of(period))} has not ended yet."
        )
    grid, inputs = platform.grid, snapshot_of(platform, day, range(period, period + 1)).inputs
    if lacking := np.array(grid.areas)[(inputs.demands_kw == MISSING).any(axis=0)].tolist():
        raise RefusedError(f"Demands of {', '.join(lacking)} are missing in that quarter-hour.")
    stamp, outcome = f"{start_of(period):%y%m%dT%H%M}", optimise(inputs.problem(period))
    cycles = documents.Cycles(start_of(period), len(inputs.times_s), platform.cycle_s)
    files = _documents(grid, outcome, cycles, area, _envelope(stamp, act.at, act.person))
    return f"afrr-{stamp}Z-entsoe-{area}.zip", pack.zipped(files)


def _envelope(mrid: str, created: datetime, reader: User, revision: int = 1) -> Envelope:
    receiver = (reader.tso and reader.tso.eic) or settings.ENTITY_EIC
    return Envelope(f"afrr-{mrid}", created, settings.ENTITY_EIC, receiver, revision)


def _documents(
    grid: Grid, outcome: Outcome, cycles: documents.Cycles, area: str, envelope: Envelope
) -> dict[str, bytes]:
    eics, n = dict(Area.objects.values_list("code", "eic")), grid.areas.index(area)
    arcs = np.flatnonzero((grid.tails == n) & grid.between(~grid.having(NETTING_ONLY))).tolist()
    if lacking := [code for code in (area, *(grid.arcs[a][1] for a in arcs)) if not eics[code]]:
        raise RefusedError(f"The registry has no EIC for {', '.join(lacking)}. Add it there.")
    exports_kw = {eics[grid.arcs[a][1]]: outcome.flows_kw[:, a // 2] * (-1) ** a for a in arcs}
    of_prices, of_flows = (
        replace(envelope, mrid=f"{envelope.mrid}-{name}-{eics[area]}")
        for name in ("prices", "flows")
    )
    prices = prices_by_direction(outcome, n)
    return {
        "prices.xml": documents.price_document(of_prices, eics[area], cycles, prices),
        "exchanges.xml": documents.exchange_document(of_flows, eics[area], cycles, exports_kw),
    }


def published_beside_ours(day: Day, source: Source) -> tuple[str, Ints, Ints]:
    """The area of a price document; and for each cycle its price, if it has one, and ours."""
    series, times_s = documents.read_prices(source), day.snapshot.inputs.times_s
    eics = {each.area_eic for each in series}
    areas = Area.objects.filter(eic__in=eics - {""}, code__in=day.grid.areas)
    if len(eics) != 1 or not (area := areas.first()):
        raise RefusedError(
            f"It is for {', '.join(sorted(eics))}. Send one for one area of this day."
        )
    outcome, n = whole_outcome(day), day.grid.areas.index(area.code)
    ours, theirs = prices_by_direction(outcome, n), np.full(len(times_s), MISSING)
    for each in series:
        cycle = (times_s - int(each.cycles.start.timestamp())) // each.cycles.cycle_s
        given = each.prices_cents[np.clip(cycle, 0, each.cycles.count - 1)]
        is_given = (cycle >= 0) & (cycle < each.cycles.count) & (given != MISSING)
        # Where it has a price for both directions, that of our direction counts.
        theirs = np.where(
            is_given & ((theirs == MISSING) | (ours[each.sign] != MISSING)), given, theirs
        )
    if (theirs == MISSING).all():
        raise RefusedError(f"It has no price on {day.day}. Send one for this day.")
    return area.code, theirs, outcome.prices_cents[:, n]
