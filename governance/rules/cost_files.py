"""The files of `tieline compute costs`."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from formats.declared import ListKind, Lists
from formats.output import rows_csv
from formats.report import quoted
from governance.rules import cells
from governance.rules.sharing import CostKind, Share, Sharer, appointment_fault, split
from market.errors import RefusedError
from market.fixed import to_decimal, to_scaled


@dataclass(frozen=True)
class CostRecord:
    cost: str
    kind: CostKind
    amount_eur: Decimal
    region: tuple[str, ...] = ()


TSOS = ListKind(
    "tsos", Sharer, {"participating": cells.yes_or_no}, {"consumption_mwh": cells.consumption_mwh}
)
COSTS = ListKind(
    "costs",
    CostRecord,
    {"kind": cells.one_of(CostKind, "a kind of shared cost"), "region": cells.codes},
    {"amount_eur": cells.amount_eur},
)
KINDS = (TSOS, COSTS)


def splits(lists: Lists, edition: int | None = None) -> dict[str, dict[str, Share]]:
    """By cost, and by payer. Raises ReadError."""
    rows = cells.by_name(lists[TSOS], "tso")
    members = {tso: row.record for tso, row in rows.items()}
    for row in rows.values():
        if fault := appointment_fault(row.record, members):
            row.fault(fault)
    found = {}
    for name, each in cells.by_name(lists[COSTS], "cost").items():
        cost = each.record
        try:
            cents = to_scaled(cost.amount_eur, 2)
            found[name] = split(cents, cost.kind, cost.region, list(members.values()), edition)
        except RefusedError as error:
            each.fault(f"The cost {quoted(name)} cannot be split. {error}")
    lists.check()
    return found


def shares_csv(found: Mapping[str, Mapping[str, Share]]) -> bytes:
    return rows_csv(
        ("cost", "tso", "amount_eur"),
        (
            (cost, tso, to_decimal(share.amount_cents, 2))
            for cost, shares in found.items()
            for tso, share in shares.items()
        ),
    )
