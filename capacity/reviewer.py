"""What review and correction need to know of the capacity market.

An allocation is firm (Art 9(1)), so only day-ahead prices and curtailment costs can be corrected.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from capacity.models import Curtailment
from capacity.operations.events import MOST_COST_CENTS, set_cost
from capacity.operations.money import answered
from capacity.operations.storing import correct_prices
from capacity.queries import money
from capacity.queries.money import Bases
from capacity.rules.money_days import CURTAILMENT
from capacity.rules.money_month import MoneyMonth, amount_millicents
from formats import numbers
from formats.kinds import DAY_AHEAD_PRICES
from formats.reader import read
from formats.reading import Codes, Options, ReadError, Source
from grid.acts import Act
from grid.mistakes import take_back_of, take_backs_of
from grid.models import Tso, User
from market.errors import RefusedError, refusing
from market.fixed import to_decimal
from market.series import Series
from market.time import day_of, day_periods
from reconciliation.rules.changes import Change
from reconciliation.rules.subjects import Subject, typed_file
from settlement.models import Run
from settlement.rules.statements import PositionDraft
from settlement.schemes import CALCULATION, LATE, Causes, Proposed, Reviewer

PRICES = DAY_AHEAD_PRICES.name


@dataclass(frozen=True)
class CostChange(Change):
    """`key` is the curtailment's number and the TSO that bore the cost."""

    @property
    def name(self) -> str:
        return f"Cost of curtailment {self.key[0]} to {self.key[1]}"

    @property
    def unit(self) -> str:
        return "EUR"


def _text(cents: int | None) -> str:
    return "" if cents is None else f"{to_decimal(cents, 2):f}"


def _price_cents(bases: Bases, zone: str, period: int) -> int | None:
    basis = bases.get(day_of(period))
    return basis.price_cents(zone, period) if basis else None


def _cost_cents(bases: Bases, curtailment: int, payee: str) -> int:
    owed = (each for basis in bases.values() for each in basis.repayments)
    return sum(e.cents for e in owed if (e.curtailment, e.payee) == (curtailment, payee))


def _changes(old: Bases, new: Bases) -> list[Change]:
    found, by_zone = money.differences(old, new), defaultdict(list)
    for zone, period, cents in found.get("prices", []):
        by_zone[zone].append((period, _text(_price_cents(old, zone, period)), _text(cents)))
    changes = [
        Change(PRICES, (zone,), np.array(periods), list(before), list(after))
        for zone, rows in sorted(by_zone.items())
        for periods, before, after in [zip(*rows, strict=True)]
    ]
    for _, number, _, payee, cents in found.get("costs", []):
        first = np.array([Curtailment.objects.get(pk=number).first])
        texts = [_text(_cost_cents(old, number, payee))], [_text(cents)]
        changes.append(CostChange(CURTAILMENT, (str(number), payee), first, *texts))
    return changes


def _proposed_prices(bases: Bases, subject: Subject, periods: range, source: Source) -> Proposed:
    (zone,) = subject.key
    eics = {c: z.eic for each in bases.values() for c, z in each.clearing.terms.zones.items()}
    with refusing(ReadError):
        reading = read(PRICES, source, Options(zone=zone, codes=Codes(zones=eics)))
    if not (given := reading.series.get(subject.key)) or not (given := given.during(periods)):
        raise RefusedError(f"{source.name} has no price of {zone} in these periods.")
    pairs = zip(given.periods.tolist(), given.values[0].tolist(), strict=True)
    return {"prices": [[zone, period, cents] for period, cents in pairs]}


def _proposed_cost(subject: Subject, typed: str) -> Proposed:
    with refusing(ValueError):
        value = numbers.parse_number(typed.strip(), ".")
        cents, is_exact = numbers.scale(value, 2) if value is not None else (0, False)
    if not is_exact or not 0 <= cents <= MOST_COST_CENTS:
        raise RefusedError(
            f"Type one amount from 0 to {MOST_COST_CENTS // 100:,} EUR, with up to two decimals."
        )
    cut = Curtailment.objects.get(pk=subject.key[0])
    if cents and take_back_of(cut):
        raise RefusedError("This curtailment was taken back, so its cost can only become 0.")
    return {
        "costs": [[str(day_of(cut.first)), cut.pk, cut.requested_by.code, subject.key[1], cents]]
    }


def _late(run: Run, bases: Bases, periods: range) -> Proposed:
    latest = money.latest_of(run.month)
    found = money.differences(bases, latest)
    days = {day for day in latest if set(day_periods(day)) & set(periods)}
    added = {day: latest[day].clearing.pk for day in days if day not in bases}
    return {
        "clearings": sorted(added.values()),
        "prices": [e for e in found.get("prices", []) if e[1] in periods or day_of(e[1]) in added],
        "costs": [each for each in found.get("costs", []) if each[0] in map(str, days)],
    }


class CapacityReviewer(Reviewer):
    cause_titles = ("Reserves and curtailment", "Comparison with day-ahead")
    causes_explained = (
        "“Reserves and curtailment” is the change of the days' own amounts. “Comparison with "
        "day-ahead” is the change of the deficit and compensation. Every column adds up to zero."
    )
    values_help = (
        "A price in EUR/MWh: one line for each quarter-hour, or one value for all of them. "
        "A curtailment's cost is one amount in EUR, for the whole curtailment."
    )

    def subjects(self, run: Run, user: User) -> dict[str, str]:
        found = {LATE: "Prices and costs stored since the run"} if user.is_operator else {}
        clearings = {day.clearing_id: day.clearing for day in money.settled_days(run)}
        for zone in sorted({zone for each in clearings.values() for zone in each.terms.zones}):
            subject = Subject(PRICES, (zone,))
            found[str(subject)] = subject.name
        cuts = Curtailment.objects.filter(clearing__in=clearings).select_related("requested_by")
        # One that was taken back stays on offer while the run still bills a cost of it.
        taken_back = take_backs_of(cuts)
        bases = money.bases_of(run) if taken_back else {}
        for cut in cuts:
            tsos = {zone.tso for zone in clearings[cut.clearing_id].terms.zones.values()}
            for tso in sorted(tsos - {cut.requested_by.code}):
                name = f"Cost to {tso} of {cut} on {day_of(cut.first)} (EUR)"
                if cut.pk not in taken_back or _cost_cents(bases, cut.pk, tso):
                    found[f"{CURTAILMENT}/{cut.pk}/{tso}"] = name
        return found

    def typed(self, run: Run, subject: str, periods: range) -> str:
        bases, (kind, *key) = money.bases_of(run), subject.split("/")
        if kind == CURTAILMENT:
            return _text(_cost_cents(bases, int(key[0]), key[1]))
        texts = [_text(_price_cents(bases, key[0], p)) for p in periods] if kind == PRICES else []
        return "\n".join(texts) if all(texts) else ""

    def propose(
        self, run: Run, subject: str, periods: range, typed: str, upload: Source | None
    ) -> Proposed | None:
        bases, parsed = money.bases_of(run), Subject.parse(subject)
        if subject == LATE:
            if typed or upload:
                raise RefusedError("This review takes the stored values. Type and upload none.")
            proposed = _late(run, bases, periods)
        elif not (upload or typed.strip()):
            return None
        elif parsed.kind == CURTAILMENT:
            proposed = _proposed_cost(parsed, typed)
        else:
            source = upload or typed_file(parsed, periods, typed)
            proposed = _proposed_prices(bases, parsed, periods, source)
        if not (changed := money.differences(bases, money.patched(bases, [proposed]))):
            raise RefusedError(f"These values change no input of run {run.number}.")
        return changed | {"is_stored": subject == LATE}

    def changes(self, run: Run, proposed: Proposed) -> list[Change]:
        return _changes(bases := money.bases_of(run), money.patched(bases, [proposed]))

    def neighbours(self, run: Run, subject: str, proposed: Proposed | None) -> set[str]:
        """A zone's TSO vouches for its price; both who pays and who is paid, for a cost."""
        kind, *key = subject.split("/")
        if kind == CURTAILMENT:
            return {Curtailment.objects.get(pk=key[0]).requested_by.code, key[1]}
        zones = (day.clearing.terms.zones for day in money.settled_days(run))
        return {each[key[0]].tso for each in zones if kind == PRICES and key[0] in each}

    def recompute(self, run: Run, proposals: Sequence[Proposed]) -> Sequence[PositionDraft]:
        bases, stored = money.bases_of(run), {day.day: day for day in money.month_of(run).days}
        with refusing(ValueError):
            days = [
                stored[day] if basis == bases.get(day) else basis.money(run.edition).totals
                for day, basis in money.patched(bases, proposals).items()
            ]
        return MoneyMonth(days, run.edition).positions()

    def corrected_periods(self, before: Run, after: Run, subject: str) -> set[int]:
        if subject == CALCULATION:
            old = {each.day: each for each in money.month_of(before).days}
            days = (each.day for each in money.month_of(after).days if each != old.get(each.day))
            return {period for day in days for period in day_periods(day)}
        changes = _changes(money.bases_of(before), money.bases_of(after))
        own = [each for each in changes if subject == "/".join((each.kind, *each.key))]
        if own and own[0].kind == CURTAILMENT:
            return set(Curtailment.objects.get(pk=own[0].key[0]).periods)
        return {period for each in own for period in each.periods.tolist()}

    def causes(self, before: Run, after: Run) -> Causes:
        daily, monthly = Counter[str](), Counter[str]()
        for sign, run in ((-1, before), (1, after)):
            month = money.month_of(run)
            for party, total in month.amounts_millicents.items():
                own = amount_millicents(month.parties[party])
                daily[party] += sign * own
                monthly[party] += sign * (total - own)
        changes = _changes(money.bases_of(before), money.bases_of(after))
        return Causes(changes, dict(daily), dict(monthly))

    def adopt(self, run: Run, act: Act) -> None:
        """Values that were stored already are not stored again, lest they hide still later ones."""
        name, prices = f"Correction: {run}", defaultdict[str, dict[int, int]](dict)
        for proposed in (each for each in answered(run) if not each["is_stored"]):
            for zone, period, cents in proposed.get("prices", []):
                prices[zone][period] = cents
            for _, number, _, payee, cents in proposed.get("costs", []):
                cut, tso = Curtailment.objects.get(pk=number), Tso.objects.get(code=payee)
                if not take_back_of(cut):
                    set_cost(cut, tso=tso, amount_cents=cents, description=name, act=act)
        series = {z: Series.of(*np.array(sorted(each.items())).T) for z, each in prices.items()}
        if series:
            correct_prices(series, name=name, act=act)
