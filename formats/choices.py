"""What a sender can tell the reader about a table, where the table itself leaves it open."""

import re
from collections.abc import Collection

from formats.codes import squashed
from formats.kinds import HUB_PRICES, IMBALANCE_PRICES, TIE_LINE, Kind
from formats.reading import Options
from formats.report import quoted
from formats.units import Unit, split_unit

START, END = "start", "end"
EXPORT, IMPORT = "export", "import"
VALUE, IGNORE = "value", "ignore"
# The options of `formats.reading.Options` that take one of a few values.
ALLOWED = {
    "times": (START, END),
    "minutes": ("15", "30", "60"),
    "positive": (EXPORT, IMPORT),
}
# What a column can be used as, and the words for that.
USES = {
    START: "Start of the period",
    END: "End of the period",
    "time": "Time or period",
    "date": "Date",
    "time_zone": "Time zone",
    "resolution": "Length of the period",
    "area": "Area",
    "neighbour": "Neighbour",
    "border": "Border",
    TIE_LINE: "Tie-line",
    "direction": "Export or import",
    "bidding_zone": "Zone",
    "block": "Block",
    "hub": "Hub",
    "unit": "Unit",
    "currency": "Currency",
    "sequence": "Auction's sequence",
    "category": "Kind of value",
    VALUE: "Values",
    EXPORT: "Export",
    IMPORT: "Import",
    "short": "Short price",
    "long": "Long price",
    "volume": "Traded volume",
    IGNORE: "Not read",
}

_FLAGS = "zone|area|neighbour|block|decimal|date-order|time-zone|encoding"
_FLAGS += "|times|minutes|unit|positive|column"
_FLAG = re.compile(rf"( \(|, or give it with )?--({_FLAGS})\b((?<=[a-z])\))?")


def without_flags(message: str, fields: Collection[str] | None = None) -> str:
    """Reword a message for a page or the API, where the command's flags are options of a form.

    With `fields`, advice to use any other option is left out.
    """

    def reworded(flag: re.Match[str]) -> str:
        before, name, after = flag[1] or "", flag[2].replace("column", "columns"), flag[3] or ""
        if before and fields is not None and name.replace("-", "_") not in fields:
            return ""
        return f"{before}{'see ' * (before == ' (')}the option “{name.replace('-', ' ')}”{after}"

    return _FLAG.sub(reworded, message)


def uses_for(kind: Kind) -> list[str]:
    """List the uses that a sender can give to a column of this kind of file."""
    uses = [START, END, "time", "date", "time_zone", "resolution", *kind.keys]
    uses += ["border", "direction", EXPORT, IMPORT] if kind.is_border else []
    uses += ["short", "long"] if kind is IMBALANCE_PRICES else []
    uses += ["volume"] if kind is HUB_PRICES else []
    return [*uses, VALUE, IGNORE]


def chosen_uses(columns: str) -> dict[str, str]:
    """Read lines of `HEADER=USE`. Raises ValueError."""
    uses = {}
    for line in filter(str.strip, columns.splitlines()):
        name, _, use = (part.strip() for part in line.rpartition("="))
        use = "bidding_zone" if use == "zone" else use
        if not name or use not in USES:
            raise ValueError(
                f"{quoted(line)} does not say how to use a column. Write its header, = and one of "
                f"{', '.join(USES)}."
            )
        uses[" ".join(name.split())] = use
    return uses


def chosen_unit(text: str) -> Unit | None:
    """Read the unit that a sender has given, if any. Raises ValueError."""
    unit, rest = split_unit(text)
    if text and (not unit or squashed(rest)):
        raise ValueError(f"{quoted(text)} is not a unit. Give one such as kWh, MW or ct/kWh.")
    return unit


def check_choices(options: Options) -> None:
    """Raise ValueError for a choice that means nothing."""
    for name, allowed in ALLOWED.items():
        if (given := getattr(options, name)) not in ("", *allowed):
            raise ValueError(f"{quoted(given)} does not fit --{name}. Give {' or '.join(allowed)}.")
    chosen_uses(options.columns)
    chosen_unit(options.unit)
