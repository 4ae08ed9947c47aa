"""A split with its keys, and a year's costs."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from governance.models import Cost, Portion, Scope
from governance.queries.costs import billed_portions, visible_budgets, visible_costs
from governance.rules.sharing import PARTS, CostKind
from governance.rules.statement import LINES, RETROACTIVE, Item, owed_eur
from grid.mistakes import take_backs_of
from grid.models import User
from grid.views.taking_back import taken_back_badge
from market.fixed import to_decimal
from web.tables import Badge, Column, Link, Table
from web.templatetags.figures import number

ZERO_EUR = Decimal("0.00")
PART_COLUMNS = [Column(text, "EUR") for text in LINES.values()]
ROUNDING = (
    "Each TSO's share of a cost is exact, and then rounded by largest remainder, so that the "
    "shares add up to the cost. Its three parts are rounded to add up to its share, so the "
    "total of a part can be some cents off its eighths."
)


def sums(rows: Iterable[Sequence[object]], first: int, stop: int | None = None) -> list[Decimal]:
    columns = zip(*(row[first:stop] for row in rows), strict=True)
    return [sum((e for e in column if isinstance(e, Decimal)), ZERO_EUR) for column in columns]


def shares_table(item: Item, title: str) -> Table:
    """What each TSO bears of the whole cost."""
    rows = []
    for tso, share in item.shares.items():
        *parts, _, total = owed_eur(share.parts_cents)
        rows.append([tso, *parts, total])
    columns = [Column("TSO"), *PART_COLUMNS[:3], Column("Pays", "EUR")]
    return Table("shares", columns, rows, title, total=["All", *sums(rows, 1)])


def keys_table(item: Item) -> Table:
    rows = [
        [
            tso,
            item.keys[tso].country,
            share.keys.own_mwh,
            *key_words(item, tso),
        ]
        for tso, share in item.shares.items()
    ]
    columns = [
        *map(Column, ("TSO", "Country")),
        Column("Own consumption", "MWh"),
        *(Column(f"Key of the {size * 8}/8", numeric=True) for size in PARTS.values()),
    ]
    return Table("keys", columns, rows, "The keys behind them")


def key_words(item: Item, tso: str) -> list[str]:
    """A payer's fraction of each part, with the numbers filled in."""
    keys, own = item.shares[tso].keys, item.keys[tso]
    country, within = f"1/{keys.countries}", keys.fractions["country"] * keys.countries
    if within != 1:
        by_mwh = f"{number(keys.own_mwh)} / {number(keys.country_mwh)}"
        country += f" × {by_mwh if keys.country_mwh else within}"
    equal = f"0 (appointed {own.appointed_tso})" if own.appointed_tso else f"1/{keys.equals}"
    return [country, f"{number(keys.counted_mwh)} / {number(keys.total_mwh)}", equal]


def formulas_name(item: Item, tso: str) -> str:
    return f"{item.cost.lower()}-{list(item.owed_cents).index(tso) + 1}"


def formulas_table(item: Item, tso: str) -> Table:
    """One TSO's way from a cost to what it pays now."""
    cost_eur, rows = number(to_decimal(item.amount_cents, 2)), list[list[object]]()
    if share := item.shares.get(tso):
        rows = [
            [
                LINES[part],
                f"{cost_eur} × {size * 8}/8 × {key}",
                to_decimal(share.parts_cents[part], 2),
            ]
            for (part, size), key in zip(PARTS.items(), key_words(item, tso), strict=True)
        ]
    if RETROACTIVE in item.owed_cents[tso]:
        billed_eur = to_decimal(-item.billed_cents.get(tso, 0), 2)
        rows.append(["Billed before", "On earlier statements (Art 15(14))", billed_eur])
    total = owed_eur(item.owed_cents[tso])[-1]
    columns = [Column("Part"), Column("Cost × part × key"), Column("Pays", "EUR")]
    verdict = [f"{tso} {'gets back' if total < 0 else 'pays'}", "", abs(total)]
    return Table(formulas_name(item, tso), columns, rows, item.label, total=verdict)


def costs_table(costs: Sequence[Cost], billed: Collection[int]) -> Table:
    take_backs = take_backs_of(costs)

    def state(cost: Cost) -> Badge:
        if entry := take_backs.get(cost.pk):
            return taken_back_badge(entry)
        if cost.tso:
            return Badge("Not shared")
        return Badge("Billed", "good") if cost.pk in billed else Badge("Not yet billed", "warn")

    rows = [
        [
            Link(str(each), each.get_absolute_url()),
            each.title,
            each.incurred_on,
            f"{each.get_scope_display()} {each.tso or ', '.join(each.region)}".strip(),
            each.get_kind_display(),
            str(each.motion or ""),
            state(each),
            ZERO_EUR if each.pk in take_backs else each.amount_eur,
        ]
        for each in costs
    ]
    titles = ("Cost", "Title", "Incurred", "Scope", "Kind", "Decided by", "State")
    empty = "None this year. A shared cost starts as a motion."
    total = ["All", *[""] * 6, *sums(rows, 7)]
    return Table(
        "costs", [*map(Column, titles), Column("Amount", "EUR")], rows, "Costs", empty, total
    )


def _budget_table(year: int, costs: Sequence[Cost], user: User) -> Table:
    budgets = {(e.scope, e.kind): e.amount_eur for e in visible_budgets(user).filter(year=year)}
    rows = []
    for scope in Scope:
        for kind in CostKind:
            amounts = [e.amount_eur for e in costs if (e.scope, e.kind) == (scope, kind)]
            if amounts or (scope, kind) in budgets:
                budget_eur, spent_eur = budgets.get((scope, kind), ZERO_EUR), sum(amounts, ZERO_EUR)
                figures = [budget_eur, spent_eur, budget_eur - spent_eur]
                rows.append([scope.label, kind.capitalize(), *figures])
    columns = [
        Column("Scope"),
        Column("Kind"),
        *(Column(t, "EUR") for t in ("Budget", "Costs", "Left")),
    ]
    empty = "No budget and no cost. The secretariat sets the budgets."
    return Table("budget", columns, rows, "Budget and costs", empty, ["All", "", *sums(rows, 2)])


def _tsos_table(costs: Sequence[Cost], portions: Sequence[Portion]) -> Table:
    found = defaultdict(list)
    for each in portions:
        found[each.tso.code].append([*each.parts_eur, each.amount_eur, ZERO_EUR])
    for cost in costs:
        if cost.tso:
            found[cost.tso.code].append([*[ZERO_EUR] * 5, cost.amount_eur])
    rows = [[tso, *sums(each, 0)] for tso, each in sorted(found.items())]
    columns = [Column("TSO"), *PART_COLUMNS, Column("Shared", "EUR"), Column("National", "EUR")]
    empty = "Nothing is billed yet. Shares show here once their statement is published."
    title = "What each TSO bears"
    return Table("tsos", columns, rows, title, empty, ["All", *sums(rows, 1)])


def portions_table(portions: Sequence[Portion]) -> Table:
    rows = [
        [
            Link(str(each.run.month), each.run.get_absolute_url(), each.run.month.name),
            f"C{each.cost_id}",
            each.tso.code,
            *each.parts_eur,
            each.amount_eur,
        ]
        for each in portions
    ]
    columns = [*map(Column, ("Statement", "Cost", "TSO")), *PART_COLUMNS, Column("Pays", "EUR")]
    total = ["All", "", "", *sums(rows, 3)]
    return Table(
        "billed", columns, rows, "As billed", "It is on no published statement yet.", total
    )


def year_tables(year: int, user: User) -> list[Table]:
    """Of the costs incurred in the year, whenever they were billed. The last has every share."""
    costs = list(visible_costs(user).filter(incurred_on__year=year).select_related("tso", "motion"))
    portions = list(billed_portions(user).filter(cost__incurred_on__year=year))
    take_backs = take_backs_of(costs)
    counting = [each for each in costs if each.pk not in take_backs]
    return [
        _budget_table(year, counting, user),
        costs_table(costs, {each.cost_id for each in portions}),
        _tsos_table(counting, portions),
        portions_table(portions),
    ]
