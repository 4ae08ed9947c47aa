"""The input files that are lists rather than time series. Each field is a column.

A field without a default is a column that the file must have.
"""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

# The `party` of the settlement entity's own row in billing.csv.
ENTITY = "SETTLEMENT-ENTITY"


@dataclass(frozen=True)
class AreaRecord:
    area: str
    block: str
    party: str
    bidding_zone: str  # may be empty: the area then has no price of its own
    valid_from: datetime | None = None
    valid_to: datetime | None = None
    country: str = ""
    area_eic: str = ""
    tso: str = ""
    tso_name: str = ""
    tso_eic: str = ""


@dataclass(frozen=True)
class KFactorRecord:
    area: str
    valid_from: datetime
    k_mw_per_hz: Decimal


@dataclass(frozen=True)
class LinkRecord:
    area: str
    neighbour: str
    valid_from: datetime | None = None
    valid_to: datetime | None = None
    metered: str = ""  # in borders.csv: "no" for a border with schedules and no line, or "yes"


@dataclass(frozen=True)
class TieLineRecord:
    """A line, for the time in which it is in service. Its name is its own within its border."""

    area: str
    neighbour: str
    tie_line: str
    eic: str = ""
    kind: str = ""  # "AC" or "HVDC"; a line that has none counts as AC
    valid_from: datetime | None = None
    valid_to: datetime | None = None

    @property
    def key(self) -> tuple[str, ...]:
        """Return the line's `border_key`. Importing that would load NumPy for every command."""
        return (*sorted((self.area, self.neighbour)), self.tie_line)

    @property
    def is_hvdc(self) -> bool:
        return self.kind == "HVDC"


@dataclass(frozen=True)
class ZoneWeightRecord:
    """A zone's weight in an area's price. With no end, it holds until the zone's next row."""

    area: str
    bidding_zone: str
    weight: Decimal
    valid_from: datetime | None = None
    valid_to: datetime | None = None


@dataclass(frozen=True)
class ParameterRecord:
    name: str
    valid_from: datetime
    value: str


@dataclass(frozen=True)
class BillingRecord:
    party: str
    legal_name: str
    street: str
    postcode: str
    city: str
    country: str
    iban: str
    bic: str = ""
    vat_number: str = ""
    vat_treatment: str = ""
    email: str = ""
    valid_from: datetime | None = None
    # None where the file has no such column: what is on record then stays.
    account_holder: str | None = None
    buyer_reference: str | None = None
    peppol_address: str | None = None


Record = (
    AreaRecord
    | KFactorRecord
    | LinkRecord
    | TieLineRecord
    | ZoneWeightRecord
    | ParameterRecord
    | BillingRecord
)

RECORDS: dict[str, type[Record]] = {
    "areas": AreaRecord,
    "k_factors": KFactorRecord,
    "borders": LinkRecord,
    "hvdc": LinkRecord,
    "tie_lines": TieLineRecord,
    "zone_weights": ZoneWeightRecord,
    "parameters": ParameterRecord,
    "billing": BillingRecord,
}
