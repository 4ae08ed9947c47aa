"""The part of a preview that shows how each column was read, and offers its other uses."""

from dataclasses import dataclass

from formats.choices import IGNORE, USES, chosen_uses, uses_for
from formats.kinds import KINDS
from formats.reading import ColumnReading
from reconciliation.queries.plans import Parcel, printable

# Each has a field in the page's address, whose length is limited.
_MOST_COLUMNS = 150


@dataclass(frozen=True)
class ShownColumn:
    name: str
    example: str
    explanation: str
    is_read: bool
    options: list[tuple[str, str, bool]]  # each with its value, its words and whether it is chosen


def reading_context(parcel: Parcel) -> dict[str, object]:
    """Describe each column once, though several sheets or files may have it."""
    try:
        chosen = {
            name.casefold(): use
            for name, use in chosen_uses(parcel.options.get("columns", "")).items()
        }
    except ValueError:
        chosen = {}  # the file is refused for that
    columns = {each.name: each for each in reversed(parcel.reading.columns)}
    names = list(dict.fromkeys(each.name for each in parcel.reading.columns))
    shown = [
        _shown(columns[name], chosen.get(name.casefold(), ""), uses_for(KINDS[parcel.reading.kind]))
        for name in names[:_MOST_COLUMNS]
    ]
    return {"read_columns": shown, "more_columns": len(names) - len(shown)}


def _shown(column: ColumnReading, chosen: str, uses: list[str]) -> ShownColumn:
    name = printable(column.name)
    automatic = "Decide from the file" if chosen else f"{USES[column.use]} (automatic)"
    options = [(f"{name}={use}", USES[use], use == chosen) for use in uses]
    return ShownColumn(
        name,
        printable(column.example),
        column.explanation,
        column.use != IGNORE,
        [("", automatic, not chosen), *options],
    )
