"""An auction as a folder of files."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from capacity.files.bids import bid_faults, bids_csv, read_bids
from capacity.files.cells import Cells, Context
from capacity.files.tables import COLUMNS, read_table, table_csv
from capacity.rules.model import PRICE_LIMIT_CENTS, Auction, Bid
from formats.cells import read_parts
from formats.folder import find_files, only_file
from formats.output import rows_csv
from formats.reader import load
from formats.reading import Options, ReadError
from formats.report import Report, listed, quoted
from formats.tables.table import Table
from market.fixed import to_decimal
from market.time import iso_period

_REQUIRED = ("forecast", "capacity", "demand", "bids")
_OPTIONAL = ("procurement", "reductions", "settings", "received")
_RECEIVED = ("bid", "place")
_LIMIT, _SUBSTITUTION = "price_limit_eur_per_mw_h", "substitution"
_MOST_LIMIT_EUR = 99_999
_SWITCH = {"yes": True, "on": True, "true": True, "no": False, "off": False, "false": False}


def read_auction(folder: Path, options: Options | None = None) -> tuple[Auction, list[str]]:
    """The auction, and notes on its files. Raises ReadError with every fault."""
    reader = _Reader(folder, options or Options())
    return reader.auction(), reader.report.notes


class _Reader:
    def __init__(self, folder: Path, options: Options) -> None:
        files, unused = find_files(folder, (*_REQUIRED, *_OPTIONAL))
        self.report = Report(folder.name, notes=[*map(str, unused)])
        self.context = Context(None, options=options)
        self.files: dict[str, tuple[bytes, Report]] = {}
        for kind in (*_REQUIRED, *_OPTIONAL):
            try:
                if path := only_file(kind, files.get(kind, []), required=kind in _REQUIRED):
                    own = Report(path.name, self.report.faults, self.report.notes)
                    self.files[kind] = (load(path).content, own)
            except ReadError as error:
                self.report.faults.extend([*error.faults, *unused])
        self.report.check()

    def auction(self) -> Auction:
        substitution = self._settings()
        forecasts = [each for _, each in self._table("forecast")]
        if not (forecasts or self.report.faults):
            self.files["forecast"][1].fault("It has no rows. Give each zone in each quarter-hour.")
        self.report.check()  # the other files are read against its zones
        self.known = {each[:2] for each in forecasts}
        self.context = replace(self.context, zones={zone: "" for _, zone in sorted(self.known)})
        capacities = tuple(self._forecast_for("capacity", "zone", "neighbour"))
        auction = Auction(
            tuple(forecasts),
            capacities,
            tuple(self._forecast_for("demand", "zone")),
            tuple(self._bids()),
            tuple(self._forecast_for("procurement", "zones")),
            tuple(self._forecast_for("reductions", "zone")),
            substitution,
        )
        auction = replace(auction, received=self._received(auction.bids))
        self.report.check()
        self._note_closed_directions(auction)
        return auction

    def _table(self, kind: str) -> list[tuple[int, Any]]:
        return read_table(kind, *self.files[kind], self.context) if kind in self.files else []

    def _require_forecast(self, kind: str, row: int, periods: range, zones: list[str]) -> None:
        if absent := [(p, zone) for p in periods for zone in zones if (p, zone) not in self.known]:
            period, zone = absent[0]
            cause = f"The forecast has no row for {quoted(zone)} at {iso_period(period)}."
            self.files[kind][1].fault(f"{cause} Add it, or correct this row.", row)

    def _forecast_for(self, kind: str, *fields: str) -> Iterator[Any]:
        for row, each in self._table(kind):
            zones = [*each.zones] if fields == ("zones",) else [getattr(each, f) for f in fields]
            self._require_forecast(kind, row, range(each.period, each.period + 1), zones)
            yield each

    def _bids(self) -> list[Bid]:
        content, report = self.files["bids"]
        rows = read_bids(content, report, self.context)
        for row, bid in rows:
            self._require_forecast("bids", row, bid.periods, [bid.zone])
        bids = [bid for _, bid in rows]
        for n, cause in bid_faults(bids):
            report.fault(cause, rows[n][0])
        return bids

    def _received(self, bids: Sequence[Bid]) -> tuple[int, ...]:
        if "received" not in self.files or self.report.faults:
            return ()
        names, places = {bid.name for bid in bids}, dict[str, int]()

        def read(part: Report, found: Table | bytes) -> None:
            cells = Cells(found, part, self.context, _RECEIVED)
            columns = (cells.names("bid", required=True), cells.number("place", 0, 0, 10**9))
            for row, (name, place) in cells.rows(*columns):
                if name not in names:
                    part.fault(f"There is no bid {quoted(name)}. Correct or remove this row.", row)
                elif places.setdefault(name, place) != place:
                    part.fault(f"The bid {quoted(name)} already has another place. Keep one.", row)

        list(read_parts("received", *self.files["received"], self.context.options, _RECEIVED, read))
        if not self.report.faults and (absent := sorted(names - places.keys())):
            self.files["received"][1].fault(f"Give a place to {listed(absent)} too.")
        return tuple(places.get(bid.name, 0) for bid in bids)

    def _note_closed_directions(self, auction: Auction) -> None:
        borders = {frozenset(each[1:3]) for each in auction.capacities}
        absent = [
            f"{a}→{b} at {iso_period(period)}"
            for period, slot in auction.slots.items()
            for a in slot.forecasts
            for b in slot.forecasts
            if {a, b} in borders and (a, b) not in slot.capacities
        ]
        if absent:
            self.files["capacity"][1].note(f"No row, and so no capacity, for {listed(absent)}.")

    def _settings(self) -> bool:
        given: dict[str, Any] = {}

        def read(part: Report, found: Table | bytes) -> None:
            cells = Cells(found, part, self.context, ("name", "value"))
            columns = (cells.names(name, required=True) for name in ("name", "value"))
            for row, (name, text) in cells.rows(*columns):
                try:
                    if name.lower() in given:
                        raise ValueError(f"{name} is given twice. Keep one row.")
                    given[name.lower()] = _setting(name.lower(), text)
                except ValueError as error:
                    part.fault(str(error), row)

        if "settings" in self.files:
            options = self.context.options
            list(read_parts("settings", *self.files["settings"], options, ("name", "value"), read))
        self.context = replace(self.context, price_limit_cents=given.get(_LIMIT, PRICE_LIMIT_CENTS))
        return bool(given.get(_SUBSTITUTION))


def _setting(name: str, text: str) -> int:
    if name == _SUBSTITUTION:
        if text.lower() not in _SWITCH:
            raise ValueError(f"{name} is yes or no, not {quoted(text)}.")
        return _SWITCH[text.lower()]
    if name != _LIMIT:
        raise ValueError(f"{quoted(name)} is not a setting. Use {_SUBSTITUTION} or {_LIMIT}.")
    with suppress(ArithmeticError):
        eur = Decimal(text.replace(",", "."))
        # `4.000` may mean four thousand.
        if 0 < eur <= _MOST_LIMIT_EUR and -int(eur.as_tuple()[2]) <= 2:
            return int(eur * 100)
    raise ValueError(f"{name} is a price up to {_MOST_LIMIT_EUR}, not {quoted(text)}.")


def auction_files(auction: Auction) -> dict[str, bytes]:
    """What `read_auction` reads back as the same auction."""
    tables = {
        "forecast": auction.forecasts,
        "capacity": auction.capacities,
        "demand": auction.demands,
        "procurement": auction.bounds,
        "reductions": auction.reductions,
    }
    files = {
        f"{kind}.csv": table_csv(COLUMNS[kind], records)
        for kind, records in tables.items()
        if records or kind in _REQUIRED
    }
    if auction.received:
        names = (bid.name for bid in auction.bids)
        files["received.csv"] = rows_csv(_RECEIVED, zip(names, auction.received, strict=True))
    limit_cents = max([PRICE_LIMIT_CENTS, *(bid.price_cents for bid in auction.bids)])
    settings = [
        (_SUBSTITUTION, "yes" if auction.substitution else "no"),
        (_LIMIT, to_decimal(limit_cents, 2)),
    ]
    return files | {
        "bids.csv": bids_csv(auction.bids),
        "settings.csv": rows_csv(("name", "value"), settings),
    }
