"""What a statement of costs would rest on now: the costs not yet billed, and their keys."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet

from governance.models import Consumption, Cost, Member, Scope, Split
from governance.rules.sharing import CostKind
from governance.rules.statement import Basis, Item, Key, cents_of
from governance.rules.statement_files import SCHEME
from grid.compiled import compiled, each_of
from market.errors import RefusedError
from market.fixed import trimmed
from market.time import Month, market_date, midnight
from settlement.models import Run
from settlement.queries.runs import runs_in_force
from settlement.schemes import IncompleteError, Missing
from web.caching import cached_result

_members = compiled(lambda: Member.objects.current().select_related("tso", "party", "appointed"))
_consumptions = compiled(lambda: Consumption.objects.current())


class Register:
    """The members and their consumption over time, read once."""

    @cached_property
    def members(self) -> list[Member]:
        return _members()

    @cached_property
    def _consumption(self) -> list[Consumption]:
        return _consumptions()

    def _key(self, row: Member, moment: datetime) -> Key:
        found = (e for e in self._consumption if e.tso_id == row.tso_id and moment in e.valid)
        if not (consumption := next(found, None)):
            raise RefusedError(
                f"No consumption of {row.tso} is recorded for {market_date(moment)}. "
                "Add it under Members, Consumption."
            )
        return Key(
            row.tso.code,
            row.tso.country,
            trimmed(consumption.consumption_mwh),
            row.is_participating,
            row.appointed.code if row.appointed else "",
            str(market_date(moment)),
        )

    def first_rows(self, cost: Cost, month: Month) -> dict[str, tuple[Member, datetime]]:
        """The members on the day it was incurred, and for Art 15(14) those that joined since."""
        start, found = midnight(cost.incurred_on), dict[str, tuple[Member, datetime]]()
        for row in self.members:
            since = row.valid_from or start
            if start in row.valid or (cost.is_retroactive and start < since < month.end):
                found.setdefault(row.tso.code, (row, max(start, since)))
        return found

    def keys(
        self, cost: Cost, month: Month, *, but: frozenset[str] = frozenset()
    ) -> dict[str, Key]:
        def matters(row: Member) -> bool:
            counts_for = row.appointed if cost.kind == CostKind.OPERATING else None
            return not cost.region or any(e.code in cost.region for e in (row.tso, counts_for) if e)

        return {
            tso: self._key(row, moment)
            for tso, (row, moment) in self.first_rows(cost, month).items()
            if matters(row) and tso not in but
        }

    def item(self, cost: Cost, month: Month) -> Item:
        """A cost that has never been billed. Raises RefusedError."""
        cents, keys = cents_of(cost.amount_eur), self.keys(cost, month)
        item = Item(str(cost), cost.title, CostKind(cost.kind), cents, cost.region, keys)
        assert item.shares
        return item

    def parties(self, month: Month) -> dict[str, str]:
        """Each TSO's latest party by the month's end, or else its first."""
        begun = [row for row in self.members if (row.valid_from or month.start) < month.end]
        return {row.tso.code: row.party.code for row in [*reversed(self.members), *begun]}


def published_items() -> dict[str, list[Item]]:
    """By cost, in the order of their statements."""
    return _items_of(runs_in_force(SCHEME).values_list("pk", flat=True))


def _items_of(run_ids: Iterable[int]) -> dict[str, list[Item]]:
    found = defaultdict(list)
    splits = Split.objects.filter(run__in=run_ids).select_related("run")
    for split in splits.order_by("run__first_day"):
        for item in split.basis.items:
            found[item.cost].append(item)
    return dict(found)


def _as_billed(earlier: list[Item]) -> Item:
    """With each TSO's key from the statement that first read it, and all that it has paid."""
    keys: dict[str, Key] = {}
    billed_cents: dict[str, int] = defaultdict(int)
    for item in earlier:
        keys = {tso: replace(k, read_on="") for tso, k in item.keys.items() if k.read_on} | keys
        for tso, owed in item.owed_cents.items():
            billed_cents[tso] += sum(owed.values())
    return replace(earlier[0], keys=keys, billed_cents=dict(billed_cents))


def _is_uneven(item: Item) -> bool:
    return any(any(owed.values()) for owed in item.owed_cents.values())


def _shared_anew(cost: Cost, earlier: list[Item], month: Month, register: Register) -> Item | None:
    """For a late joiner; or to even out what a correction of an earlier statement left."""
    item = _as_billed(earlier)
    joiners = register.keys(cost, month, but=frozenset(item.keys))
    item = replace(item, keys=dict(sorted({**item.keys, **joiners}.items())))
    return item if joiners or _is_uneven(item) else None


def shared_costs() -> list[Cost]:
    return list(Cost.objects.exclude(scope=Scope.NATIONAL))


def current_basis(month: Month) -> Basis:
    """For a month after the last one published. Raises IncompleteError."""
    register, published, missing = Register(), published_items(), []
    items: list[Item | None] = []
    for cost in shared_costs():
        try:
            if not (earlier := published.get(str(cost))):
                items += [register.item(cost, month)] if cost.incurred_on <= month.last_day else []
            elif cost.is_retroactive:
                items.append(_shared_anew(cost, earlier, month, register))
        except RefusedError as error:
            missing.append(Missing("operator", f"{cost} {cost.title}", str(error)))
    if missing:
        raise IncompleteError(missing)
    return with_parties([each for each in items if each], register.parties(month))


def with_parties(items: list[Item], parties: dict[str, str]) -> Basis:
    """A TSO whose membership was struck out keeps the party that it was billed as."""
    billed = sorted({tso for item in items for tso in item.owed_cents})
    if set(billed) - set(parties):
        ever = Member.objects.order_by("id").values_list("tso__code", "party__code")
        parties = dict(ever) | parties
    return Basis(items, {tso: parties[tso] for tso in billed})


def reread(item: Item, month: Month, register: Register) -> Item:
    """With the keys that its statement read, as the registry now has them."""
    cost = Cost.objects.get(pk=Cost.id_of(item.cost))
    inherited = {tso: key for tso, key in item.keys.items() if not key.read_on}
    return replace(item, keys=inherited | register.keys(cost, month, but=frozenset(inherited)))


def last_published() -> Month | None:
    run = runs_in_force(SCHEME).first()
    return run.month if run else None


class _Billed(NamedTuple):
    tsos: set[str]
    is_uneven: bool


def _billed(run_ids: list[int]) -> dict[int, _Billed | None]:
    """Return how these runs billed each cost; None for a cost that is never shared anew."""
    items = {Cost.id_of(cost): _as_billed(each) for cost, each in _items_of(run_ids).items()}
    retroactive = {each.pk for each in Cost.objects.filter(pk__in=items) if each.is_retroactive}
    return {
        pk: _Billed(set(item.keys), _is_uneven(item)) if pk in retroactive else None
        for pk, item in items.items()
    }


@compiled
def _statements_in_force() -> QuerySet[Run, tuple[int, date]]:
    return runs_in_force(SCHEME).values_list("pk", "first_day")


@compiled
def _shared_costs_but(ids: Any) -> QuerySet[Cost]:
    return Cost.objects.exclude(scope=Scope.NATIONAL).exclude(pk__in=each_of(ids))


def next_month() -> Month | None:
    """The first month whose statement would have something on it."""
    return next(iter(months_due()), None)


def months_due() -> list[Month]:
    """List the months in which something falls due that is not billed yet, the earliest first."""
    runs = dict(_statements_in_force())
    billed = cached_result(f"costs billed by {sorted(runs)}", lambda: _billed(list(runs)))
    finished = [pk for pk, state in billed.items() if not state]
    register, due = Register(), []
    for cost in _shared_costs_but(finished):
        if state := billed.get(cost.pk):
            rows = register.first_rows(cost, Month(9000, 1))
            due += [market_date(since) for tso, (_, since) in rows.items() if tso not in state.tsos]
            due += [cost.incurred_on] if state.is_uneven else []
        else:
            due.append(cost.incurred_on)
    earliest = [Month.of(max(runs.values())) + 1] if runs else []
    return sorted({max([Month.of(day), *earliest]) for day in due})
