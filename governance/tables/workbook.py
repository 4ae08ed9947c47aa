"""A party's shares of the costs on a statement, for its workbook."""

from datetime import date
from decimal import Decimal

from formats.xlsx import Formula, column_name
from governance.rules.sharing import PARTS
from governance.rules.statement import LINES, Basis
from governance.tables.costs import key_words
from market.fixed import to_decimal
from settlement.rules.workbooks import FIRST_ROW, Workings

_AMOUNTS = {code: f"{title}, EUR" for code, title in LINES.items()}
_ABOUT = (
    *("Cost", "Title", "TSO", "Keys read on"),
    *(f"Key of the {size * 8}/8" for size in PARTS.values()),
    "Whole cost, EUR",
)
_NOTES = (
    ("Costs", "A part is the whole cost × its eighths × its key. What a TSO pays is negative."),
)


def workings(basis: Basis, party: str) -> Workings:
    rows: list[list[object]] = []
    first, last = column_name(len(_ABOUT)), column_name(len(_ABOUT) + len(LINES) - 1)
    for item, tso, owed_cents in basis.portions():
        if basis.parties[tso] != party:
            continue
        read_on = item.keys[tso].read_on if tso in item.keys else ""
        amounts = [to_decimal(-owed_cents.get(line, 0), 2) for line in LINES]
        n = len(rows) + FIRST_ROW
        rows.append(
            [
                *(item.cost, item.title, tso, date.fromisoformat(read_on) if read_on else None),
                *(key_words(item, tso) if tso in item.shares else [None] * len(PARTS)),
                to_decimal(item.amount_cents, 2),
                *amounts,
                Formula(f"SUM({first}{n}:{last}{n})", sum(amounts, Decimal(0))),
            ]
        )
    header = (*_ABOUT, *_AMOUNTS.values(), "Amount, EUR")
    return Workings({"Costs": (header, rows)}, _AMOUNTS, notes=_NOTES)
