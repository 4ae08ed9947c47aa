"""The time series that FSkar takes, and their columns in our own CSV."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Field:
    column: str
    unit: str
    decimals: int  # kept; the scaled integer is the value times 10**decimals
    shown: int  # written even when they are zeros
    optional: bool = False


@dataclass(frozen=True)
class Kind:
    name: str
    title: str
    keys: tuple[str, ...]
    fields: tuple[Field, ...]
    has_end: bool = False

    @property
    def file_name(self) -> str:
        return f"{self.name}.csv"

    @property
    def is_border(self) -> bool:
        return self.keys == _BORDER

    @property
    def columns(self) -> tuple[str, ...]:
        times = ("start", "end") if self.has_end else ("start",)
        return (*times, *self.keys, *(field.column for field in self.fields))

    def is_line(self, key: tuple[str, ...]) -> bool:
        """Tell whether a key names one tie-line, which it does after the border's two areas."""
        return len(key) > len(_BORDER) and self.is_border

    def label(self, key: tuple[str, ...]) -> str:
        """A series' name for people: `FR→BE`, `FR→BE line Avelin`, `DE-LU EPEX`."""
        if self.is_line(key):
            return f"{key[0]}→{key[1]} line {key[2]}"
        return ("→" if self.is_border else " ").join(key) or "Continental Europe"


_BORDER = ("area", "neighbour")
TIE_LINE = "tie_line"  # the optional column of a border's values
_ENERGY = Field("mwh", "MWh", 3, 3)
_ZONE_PRICE = Field("eur_per_mwh", "EUR/MWh", 2, 2)

FREQUENCY = Kind("frequency", "Frequency deviation", (), (Field("deviation_mhz", "mHz", 3, 3),))
METERS = Kind("meters", "Meter values", _BORDER, (_ENERGY,))
SCHEDULES = Kind("schedules", "Schedules", _BORDER, (Field("mw", "MW", 6, 3),))
VIRTUAL_TIE_LINES = Kind("virtual_tie_lines", "Virtual tie-lines", _BORDER, (_ENERGY,))
DAY_AHEAD_PRICES = Kind(
    "day_ahead_prices", "Day-ahead prices", ("bidding_zone",), (_ZONE_PRICE,), has_end=True
)
BALANCING_PRICES = Kind(
    "balancing_prices", "Balancing energy prices", ("bidding_zone",), (_ZONE_PRICE,), has_end=True
)
# These two keep more decimals than a published price, because their mean is rounded only once.
IMBALANCE_PRICES = Kind(
    "imbalance_prices",
    "Imbalance prices",
    ("block",),
    (
        Field("short_eur_per_mwh", "EUR/MWh", 6, 2),
        Field("long_eur_per_mwh", "EUR/MWh", 6, 2, optional=True),
    ),
    has_end=True,
)
HUB_PRICES = Kind(
    "hub_prices",
    "Hub prices",
    ("bidding_zone", "hub"),
    (
        Field("eur_per_mwh", "EUR/MWh", 6, 2),
        Field("volume_mwh", "MWh", 6, 3),
        # The periods over which the volume was traded: those of its row, unless the file says.
        Field("volume_periods", "periods", 0, 0),
    ),
    has_end=True,
)
# A period holds the largest count of the splits that touch it, however briefly.
SPLITS = Kind(
    "splits", "System splits", (), (Field("disconnected_blocks", "blocks", 0, 0),), has_end=True
)

KINDS = {
    kind.name: kind
    for kind in (
        FREQUENCY,
        METERS,
        SCHEDULES,
        VIRTUAL_TIE_LINES,
        DAY_AHEAD_PRICES,
        BALANCING_PRICES,
        IMBALANCE_PRICES,
        HUB_PRICES,
        SPLITS,
    )
}
