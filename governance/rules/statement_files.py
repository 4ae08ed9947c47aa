"""A statement of costs as the files of an evidence pack, and from those files again."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from formats.declared import ListKind, Lists
from formats.output import rows_csv
from governance.declaration import DECLARATION
from governance.rules import cells
from governance.rules.cost_files import COSTS, TSOS
from governance.rules.statement import LINES, Basis, Item, Key, cents_of, owed_eur
from market.errors import RefusedError
from market.fixed import to_decimal
from market.time import Month
from settlement.rules.verifying import Recomputed

SCHEME = DECLARATION.code
KEY_COLUMNS = {
    "shares.csv": ("cost", "tso"),
    "totals.csv": ("party",),
    "lines.csv": ("party", "line"),
}


@dataclass(frozen=True)
class KeyRecord:
    cost: str
    tso: str
    country: str
    consumption_mwh: Decimal
    participating: bool
    in_region: bool  # here and not in costs.csv, since a stored code may have a space
    appointed_tso: str = ""


@dataclass(frozen=True)
class BilledRecord:
    cost: str
    tso: str
    amount_eur: Decimal


@dataclass(frozen=True)
class PartyRecord:
    tso: str
    party: str


KEYS = ListKind("keys", KeyRecord, {**TSOS.texts, "in_region": cells.yes_or_no}, TSOS.numbers)
BILLED = ListKind("billed", BilledRecord, numbers=COSTS.numbers)
PARTIES = ListKind("parties", PartyRecord)


def inputs(basis: Basis) -> dict[str, bytes]:
    def key_row(item: Item, key: Key) -> tuple[object, ...]:
        in_region = not item.region or key.tso in item.region
        figures = (key.country, key.consumption_mwh, key.participating)
        return (item.cost, key.tso, *figures, in_region, key.appointed_tso)

    items = basis.items
    return {
        "costs.csv": rows_csv(
            ("cost", "kind", "amount_eur"),
            ((each.cost, str(each.kind), to_decimal(each.amount_cents, 2)) for each in items),
        ),
        "keys.csv": rows_csv(
            list(KEYS.columns), (key_row(e, key) for e in items for key in e.keys.values())
        ),
        "billed.csv": rows_csv(
            list(BILLED.columns),
            (
                (each.cost, tso, to_decimal(cents, 2))
                for each in items
                for tso, cents in sorted(each.billed_cents.items())
            ),
        ),
        "parties.csv": rows_csv(list(PARTIES.columns), sorted(basis.parties.items())),
    }


def results(basis: Basis) -> dict[str, bytes]:
    """A share is what a TSO pays; a total, as on every statement, is what a party receives."""
    positions = basis.positions()
    return {
        "shares.csv": rows_csv(
            ("cost", "tso", *(f"{line}_eur" for line in LINES), "amount_eur"),
            ((item.cost, tso, *owed_eur(owed)) for item, tso, owed in basis.portions()),
        ),
        "totals.csv": rows_csv(
            ("party", "amount_eur"), ((each.party, each.amount_eur) for each in positions)
        ),
        "lines.csv": rows_csv(
            ("party", "line", "amount_eur"),
            ((each.party, line.code, line.amount_eur) for each in positions for line in each.lines),
        ),
    }


def _read(folder: Path) -> Basis:
    lists = Lists(folder, (COSTS, KEYS, BILLED, PARTIES))
    keys, billed = defaultdict(list), defaultdict[str, dict[str, int]](dict)
    for key in lists[KEYS]:
        keys[key.record.cost].append(key.record)
    for row in lists[BILLED]:
        billed[row.record.cost][row.record.tso] = cents_of(row.record.amount_eur)
    items = [
        Item(
            cost.cost,
            "",
            cost.kind,
            cents_of(cost.amount_eur),
            [each.tso for each in keys[cost.cost] if each.in_region],
            {
                e.tso: Key(e.tso, e.country, e.consumption_mwh, e.participating, e.appointed_tso)
                for e in keys[cost.cost]
            },
            billed[cost.cost],
        )
        for cost in (row.record for row in lists[COSTS])
    ]
    return Basis(items, {row.record.tso: row.record.party for row in lists[PARTIES]})


def recompute_pack(folder: Path, month: Month, edition: int) -> Recomputed:
    return Recomputed(recompute(folder, edition), KEY_COLUMNS)


def recompute(folder: Path, edition: int | None = None) -> dict[str, bytes]:
    """The results that a pack's inputs give. Raises ReadError or ValueError."""
    try:
        return results(_read(folder).in_edition(edition or DECLARATION.newest_edition))
    except RefusedError as error:
        raise ValueError(f"a cost cannot be split. {error}") from None
    except KeyError as error:
        raise ValueError(f"parties.csv has no party for {error}") from None
