"""What looks wrong in a draft statement of shared costs."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.urls import reverse

from governance.models import Cost
from governance.queries.splits import published_items
from governance.rules.statement import Basis, Item
from market.fixed import to_decimal
from settlement.models import Run
from settlement.rules.checks import DraftWarning

_LARGEST_USUAL_CHANGE = Decimal("0.25")  # of a TSO's consumption, from one cost to the next


def warnings_of(run: Run) -> Iterator[DraftWarning]:
    basis: Basis = run.split.basis
    own = {item.cost for item in basis.items}
    earlier = [items[0] for cost, items in published_items().items() if cost not in own]
    yield from _repeated_costs(basis, earlier)
    yield from _unusual_consumption(basis, earlier)
    yield from _shared_anew(basis)


def _url(item: Item) -> str:
    return reverse("cost", args=[Cost.id_of(item.cost)])


def _repeated_costs(basis: Basis, earlier: Sequence[Item]) -> Iterator[DraftWarning]:
    def wording(item: Item) -> tuple[list[str], int]:
        return item.title.casefold().split(), item.amount_cents

    seen = list(earlier)
    for item in basis.items:
        twin = next((each for each in seen if wording(each) == wording(item)), None)
        if twin and not item.billed_cents:
            yield DraftWarning(
                "repeated_cost",
                f"{item.cost} may be billed twice",
                f"It has the same title and amount as {twin.cost}.",
                to_decimal(abs(item.amount_cents), 2),
                _url(item),
            )
        seen.append(item)


def _unusual_consumption(basis: Basis, earlier: Sequence[Item]) -> Iterator[DraftWarning]:
    """Five eighths of a cost follow consumption, so a slip of its unit moves most of the money."""
    last_mwh = {tso: key.consumption_mwh for item in earlier for tso, key in item.keys.items()}
    texts: dict[str, str] = {}
    owed_cents: dict[str, int] = {}
    for item, tso, owed in basis.portions():
        if item.billed_cents or tso not in item.keys:
            continue
        mwh, before_mwh = item.keys[tso].consumption_mwh, last_mwh.get(tso)
        if before_mwh is not None and abs(mwh - before_mwh) > before_mwh * _LARGEST_USUAL_CHANGE:
            texts[tso] = (
                f"It is {mwh:,f} MWh, and was {before_mwh:,f} MWh for the last cost billed."
            )
            owed_cents[tso] = owed_cents.get(tso, 0) + owed.get("consumption", 0)
    for tso, text in texts.items():
        title = f"The consumption of {tso} has changed sharply"
        yield DraftWarning("consumption", title, text, to_decimal(abs(owed_cents[tso]), 2))


def _shared_anew(basis: Basis) -> Iterator[DraftWarning]:
    for item in basis.items:
        if item.billed_cents:
            moved_cents = sum(max(sum(owed.values()), 0) for owed in item.owed_cents.values())
            yield DraftWarning(
                "shared_anew",
                f"{item.cost} is shared anew",
                "It was billed before. Its payers or their keys have changed since.",
                to_decimal(moved_cents, 2),
                _url(item),
            )
