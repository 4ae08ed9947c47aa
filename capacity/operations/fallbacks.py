"""Starting and ending the fallback (Art 7(6), (7))."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.urls import reverse

from capacity.models import Clearing, Fallback
from capacity.operations.storing import MARKET_LOCK, written
from capacity.queries.inputs import DayInputs, clock_spans, reserve_name
from capacity.queries.phases import Phase, Phases
from capacity.queries.terms import Market
from capacity.rules.results import Shortage
from capacity.rules.terms import Terms
from grid import queries
from grid.acts import Act
from grid.db import lock
from grid.operations.mail import addresses, queue_mail
from market.errors import RefusedError
from market.fixed import to_decimal, trimmed

WAYS_FORWARD: dict[str, str] = {
    Fallback.Cause.INPUTS: "Send what is missing. An operator then clears the day.",
    Fallback.Cause.SOLVER: (
        "An operator clears the day again, if need be with more time, or with no exchange, so "
        "that each zone procures at home."
    ),
    Fallback.Cause.SHORTAGE: (
        "Send back-up bids or demand reductions, and an operator clears the day again. "
        "Otherwise an operator publishes the result with its shortage."
    ),
}


def tell_members(terms: Terms, subject: str, body: str, act: Act, *, path: str = "") -> None:
    people = queries.operators() | queries.analysts_of(terms.member_tsos)
    path = path or reverse("capacity-day", args=[terms.day])
    queue_mail(addresses(people), subject=subject, body=body, path=path, now=act.at)


def shortage_lines(shortages: Sequence[Shortage]) -> list[str]:
    by_name: dict[str, list[Shortage]] = defaultdict(list)
    for each in shortages:
        what = "the least procured volume" if each.case is None else "demand"
        case = f", case {each.case}" if each.case else ""
        reserve = reserve_name(each.product, each.direction)
        by_name[f"{' '.join(each.zones)}, {reserve}{case}: {what}"].append(each)
    return [
        f"{name} is short by up to {trimmed(to_decimal(max(each.kw for each in own), 3))} MW in "
        f"{clock_spans(each.period for each in own)}."
        for name, own in by_name.items()
    ]


def close(day: date, ending: str, act: Act, note: str = "") -> None:
    """If one is open."""
    fields = {"ending": ending, "note": note, "ended_at": act.at, "ended_by": act.user}
    if Fallback.objects.filter(day=day, ending="").update(**fields):
        act.record("ended capacity fallback", day, ending=ending, note=note)


def start(
    terms: Terms, cause: str, details: list[str], act: Act, clearing: Clearing | None = None
) -> Fallback:
    close(terms.day, Fallback.Ending.FOLLOWED, act)
    fallback = Fallback.objects.create(
        day=terms.day, cause=cause, details=details, clearing=clearing, started_at=act.at
    )
    act.record("started capacity fallback", terms.day, cause=cause)
    title = fallback.get_cause_display()
    body = "\n".join([f"{title}. Nothing is published.", "", *details, "", WAYS_FORWARD[cause]])
    tell_members(terms, f"Fallback of the capacity auction of {terms.day}", body, act)
    return fallback


def require_open(day: date, act: Act) -> None:
    act.require_operator()
    lock(MARKET_LOCK)
    phases = Phases(Market(), [day], act.at)
    if phases.of(day) != Phase.FALLBACK:
        raise RefusedError(phases.firm(day) or f"{day} is not in a fallback.")


@transaction.atomic
def give_up(day: date, *, note: str, act: Act) -> None:
    """The TSOs procure by their own terms. The day has no allocation, and nothing to settle."""
    act.require_operator()
    lock(MARKET_LOCK)
    phases = Phases(Market(), [day], act.at)
    terms, note = phases.market.on(day), written(note, "how they were procured")
    if phases.of(day) == Phase.CLOSED and (gaps := DayInputs(terms).gaps):
        # A past day starts no fallback by itself, and would hold up its month for good.
        cause, details = Fallback.Cause.INPUTS, list(map(str, gaps))
        Fallback.objects.create(day=day, cause=cause, details=details, started_at=act.at)
    require_open(day, act)
    close(day, Fallback.Ending.OUTSIDE, act, note)
    body = f"No capacity is allocated to balancing on {day}.\n\n{note}"
    tell_members(terms, f"The reserves of {day} are procured outside the auction", body, act)
