"""What looks wrong in a draft of the capacity market."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.urls import reverse

from capacity.models import Curtailment, Fallback, SettledDay
from capacity.queries.money import settled_days
from capacity.rules.money_days import DAY_AHEAD, PAID
from market.money import eur
from settlement.models import Run
from settlement.rules.checks import DraftWarning, listed
from web.templatetags import figures

# Beyond the day-ahead market's own limits, as on the receipt of a file for FSkar.
_HIGHEST_USUAL_PRICE_CENTS = 1_000_000


def warnings_of(run: Run) -> Iterator[DraftWarning]:
    days = settled_days(run)
    yield from _fallbacks(run, days)
    yield from _auction_notes(days)
    yield from _zones_with_no_border(days)
    yield from _extreme_prices(days)
    yield from _curtailments_with_no_cost(days)


def _total_eur(days: Sequence[SettledDay], figure: str = PAID) -> Decimal:
    return eur(sum(each.get(figure, 0) for day in days for each in day.totals.parties.values()))


def _dates(days: Sequence[SettledDay]) -> str:
    return listed([figures.day(each.day) for each in days])


def _fallbacks(run: Run, days: Sequence[SettledDay]) -> Iterator[DraftWarning]:
    ended = Fallback.objects.filter(day__in=run.month.days).exclude(ending=Fallback.Ending.FOLLOWED)
    for fallback in ended:
        settled = [each for each in days if each.day == fallback.day]
        text = f"{fallback.get_cause_display()}. {fallback.get_ending_display() or 'Still open'}."
        if not settled:
            text += " Nothing is settled for this day."
        elif not settled[0].clearing.has_exchange:
            text += " The zones exchanged no reserves."
        yield DraftWarning(
            "fallback",
            f"The auction of {figures.day(fallback.day)} had a fallback",
            text,
            _total_eur(settled) if settled else None,
            reverse("capacity-day", args=[fallback.day]),
        )


def _auction_notes(days: Sequence[SettledDay]) -> Iterator[DraftWarning]:
    by_note: dict[str, list[SettledDay]] = defaultdict(list)
    for day in days:
        for note in day.clearing.notes:
            by_note[note].append(day)
    for note, noted in by_note.items():
        yield DraftWarning(
            "auction_note",
            "An auction ran without some of its inputs",
            f"{_dates(noted)}. {note}",
            url=noted[0].clearing.get_absolute_url(),
        )


def _zones_with_no_border(days: Sequence[SettledDay]) -> Iterator[DraftWarning]:
    by_zone: dict[str, list[SettledDay]] = defaultdict(list)
    for day in days:
        terms = day.clearing.terms
        for zone in set(terms.members) - {arc[0] for arc in terms.arcs}:
            by_zone[zone].append(day)
    for zone, alone in by_zone.items():
        text = f"{_dates(alone)}. So it neither exchanges nor shares reserves."
        url = alone[0].clearing.get_absolute_url()
        yield DraftWarning("no_border", f"{zone} has no border", text, url=url)


def _extreme_prices(days: Sequence[SettledDay]) -> Iterator[DraftWarning]:
    by_zone: dict[str, list[SettledDay]] = defaultdict(list)
    for day in days:
        for zone, prices_cents in day.prices_cents.items():
            if any(abs(cents or 0) > _HIGHEST_USUAL_PRICE_CENTS for cents in prices_cents):
                by_zone[zone].append(day)
    for zone, extreme in by_zone.items():
        yield DraftWarning(
            "extreme_price",
            f"{zone} has extreme day-ahead prices",
            f"{_dates(extreme)}. They are beyond ±{_HIGHEST_USUAL_PRICE_CENTS // 100:,} EUR/MWh. "
            "Check their unit and currency.",
            _total_eur(extreme, DAY_AHEAD),
            reverse("capacity-day", args=[extreme[0].day]),
        )


def _curtailments_with_no_cost(days: Sequence[SettledDay]) -> Iterator[DraftWarning]:
    day_of_clearing = {each.clearing_id: each.day for each in days}
    for cut in Curtailment.objects.filter(clearing__in=day_of_clearing, costs=None):
        day = day_of_clearing[cut.clearing_id]
        yield DraftWarning(
            "curtailment",
            f"No costs are recorded for {cut}",
            f"{figures.day(day)}. Costs that a TSO records after publication need a review.",
            url=reverse("capacity-day", args=[day]),
        )
