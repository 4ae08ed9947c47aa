"""The published results of a TSO or a party over the months, by scheme and component."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

from django.db.models import Q, QuerySet

from grid.models import Party, User
from market.schemes import declarations
from market.time import Month
from settlement import schemes
from settlement.models import Line, Position
from settlement.queries.change import MonthResult
from settlement.rules.change import ZERO_EUR
from settlement.rules.statements import LineDraft


def visible_parties(user: User) -> QuerySet[Party]:
    """Return the parties whose trend a user may choose."""
    return Party.objects.filter(pk__in=Position.objects.filter(_own(user)).values("party"))


def _own(user: User, path: str = "") -> Q:
    if user.sees_everything:
        return Q()
    return Q(**{f"{path}tsos__contains": [user.tso.code if user.tso else ""]})


@dataclass
class MonthLines:
    """One party's lines in one month's result. It has none in the month after it has left."""

    result: MonthResult
    party: str
    lines: dict[str, LineDraft] = field(default_factory=dict)
    change_eur: Decimal | None = None  # since the scheme's month before

    @property
    def amount_eur(self) -> Decimal:
        return sum((line.amount_eur for line in self.lines.values()), ZERO_EUR)


@dataclass(frozen=True)
class Series:
    """One party's months in one scheme, the oldest first."""

    scheme: schemes.Scheme
    party: str
    months: dict[Month, MonthLines]

    def lines(self, months: Iterable[Month]) -> list[LineDraft]:
        found = (self.months[month] for month in months if month in self.months)
        return [line for each in found for line in each.lines.values()]


def series_of(user: User, party: str, results: Sequence[MonthResult]) -> list[Series]:
    """Read a party's lines in these results; with no party, those of the user's TSO."""
    lines = Line.objects.filter(
        _own(user, "position__"),
        Q(position__party__code=party) if party else Q(),
        position__statement__in=[each.run_id for each in results],
    )
    by_party: dict[str, dict[int, dict[str, LineDraft]]] = defaultdict(lambda: defaultdict(dict))
    fields = ("code", "description", "amount_eur", "quantity_mwh")
    for code, run_id, *line in lines.values_list(
        "position__party__code", "position__statement", *fields
    ):
        by_party[code][run_id][line[0]] = LineDraft(*line)
    found = []
    for scheme in _in_declared_order(schemes.registered()):
        of_scheme = [each for each in results if each.scheme_code == scheme.code]
        for code, by_run in sorted(by_party.items()):
            months = [MonthLines(each, code, by_run.get(each.run_id, {})) for each in of_scheme]
            # A delegate may not open a month in which it has no result.
            if kept := [e for e in _with_changes(months) if e.lines or not user.is_delegate]:
                found.append(Series(scheme, code, {each.result.month: each for each in kept}))
    return found


def _in_declared_order(registered: list[schemes.Scheme]) -> list[schemes.Scheme]:
    places = {code: place for place, code in enumerate(declarations())}
    return sorted(registered, key=lambda each: places.get(each.code, len(places)))


def _with_changes(months: list[MonthLines]) -> list[MonthLines]:
    """Fill in each month's change, and drop the months with no result and no change."""
    for before, each in pairwise(months):
        if before.lines or each.lines:
            each.change_eur = each.amount_eur - before.amount_eur
    return [each for each in months if each.lines or each.change_eur is not None]
