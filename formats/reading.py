"""What the reader is handed, and what it hands back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from formats.records import Record, TieLineRecord
from market.fixed import Ints
from market.parameters import Parameters
from market.series import Key, Series

# The periods of a document that gives no time.
ALL_TIME = range(2**31 - 1)


@dataclass(frozen=True)
class Source:
    """A file as it was sent."""

    name: str
    content: bytes


@dataclass(frozen=True)
class Codes:
    """The codes in use, each with its EIC or "". They go before those of the catalogue."""

    areas: Mapping[str, str] = field(default_factory=dict)
    blocks: Mapping[str, str] = field(default_factory=dict)
    zones: Mapping[str, str] = field(default_factory=dict)
    parties: Mapping[str, str] = field(default_factory=dict)
    tie_lines: Sequence[TieLineRecord] = ()


@dataclass(frozen=True)
class Options:
    """What a file leaves out."""

    zone: str = ""
    area: str = ""
    neighbour: str = ""
    block: str = ""
    codes: Codes = field(default_factory=Codes)
    parameters: Parameters = field(default_factory=Parameters)
    # The rest settle what would otherwise be ambiguous.
    decimal: str = ""  # "." or ","
    date_order: str = ""  # "dmy" or "mdy"
    time_zone: str = ""  # of times with no offset, such as "UTC" or "Europe/Athens"
    encoding: str = ""  # of text that is not Unicode, such as "cp1250"
    # Edition 1 of FSkar knew only borders: it left the columns `tie_line` and `metered` unread.
    knows_tie_lines: bool = True
    # Of a table. `formats.choices` has the values that these can take.
    times: str = ""  # whether a row's one time is the "start" or the "end" of its period
    minutes: str = ""  # how long a row with no end lasts
    unit: str = ""  # of values that have none, such as "kWh"
    positive: str = ""  # whether a positive flow is an "export" or an "import"
    columns: str = ""  # a line of HEADER=USE for each column whose use the sender decides


@dataclass(frozen=True)
class ColumnReading:
    """How one column of a table was understood."""

    file: str
    name: str
    example: str  # its first cell
    use: str  # a key of `formats.choices.USES`
    explanation: str


@dataclass(frozen=True)
class Version:
    """One revision of an ENTSO-E document. `formats.entsoe.life` says which of them counts."""

    sender: str
    role: str
    mrid: str
    revision: int
    created: str  # sorts by time
    type: str
    process: str
    status: str
    periods: range
    subjects: frozenset[tuple[str, str]]  # each series as its domains, and its tie-line or bid
    has_cancelled_series: bool
    sha256: str


@dataclass(frozen=True)
class Reading:
    """What a file holds: series or records, by its kind. A border appears in one direction only."""

    kind: str
    source: Source
    series: dict[Key, Series] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Of day-ahead prices: the periods, off the full hour, at which a row starts or ends.
    cuts: dict[Key, Ints] = field(default_factory=dict)
    # Of meter values that name tie-lines: each line's series, and the totals that came without
    # lines. `series` has the same values, added up by border.
    by_line: dict[Key, Series] = field(default_factory=dict)
    columns: list[ColumnReading] = field(default_factory=list)  # of a table of series
    versions: list[Version] = field(default_factory=list)  # of the documents in the file
    # The `formats.batches.Stage` of each value that is not final.
    stages: dict[Key, Series] = field(default_factory=dict)


@dataclass(frozen=True)
class Fault:
    file: str
    message: str  # the value, what is wrong with it, and the remedy
    row: int | None = None

    def __str__(self) -> str:
        where = self.file if self.row is None else f"{self.file}, row {self.row}"
        return f"{where}: {self.message}"


class ReadError(Exception):
    """All that is wrong with a file or a folder."""

    def __init__(self, faults: Iterable[Fault], columns: Iterable[ColumnReading] = ()) -> None:
        self.faults = list(faults)
        self.columns = list(columns)  # as far as they were understood
        super().__init__("\n".join(map(str, self.faults)))


class CancelledError(ReadError):
    """The file holds no values, as its documents are cancelled. It may end stored values."""

    def __init__(self, reading: Reading) -> None:
        cause = "The document is cancelled or withdrawn. Send the one in force."
        super().__init__([Fault(reading.source.name, cause)])
        self.reading = reading
