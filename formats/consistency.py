"""Checks across the records of one file, whatever format they came in."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime
from decimal import ROUND_HALF_UP, Decimal
from itertools import pairwise

from formats import numbers, units
from formats.kinds import METERS
from formats.records import (
    AreaRecord,
    BillingRecord,
    KFactorRecord,
    LinkRecord,
    ParameterRecord,
    Record,
    TieLineRecord,
    ZoneWeightRecord,
)
from formats.report import Report
from market.fixed import to_decimal, trimmed
from market.series import border_key
from market.time import EPOCH, iso_utc

_K_DECIMALS = 6
WEIGHT_DECIMALS = 12
_MOST_WEIGHT = 10**12
_FOREVER = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Entry:
    report: Report
    row: int
    record: Record


def k_factor(value: Decimal | None, unit: units.Unit, report: Report) -> Decimal:
    """In MW/Hz. Raises ValueError."""
    if value is None:
        raise ValueError("k_mw_per_hz is empty. Fill it in.")
    if value < 0:
        raise ValueError(f"The K-factor {value:f} is negative. Give its size, without a sign.")
    scaled, exact = numbers.scale(value, _K_DECIMALS + unit.exponent)
    if not exact:
        report.note(f"K-factors were rounded to {_K_DECIMALS} decimals, half away from zero.")
    return trimmed(to_decimal(scaled, _K_DECIMALS))


def zone_weight(value: Decimal | None, report: Report) -> Decimal:
    """Check a zone's weight, and round it to the decimals that are kept. Raises ValueError."""
    if value is None:
        raise ValueError("weight is empty. Fill it in.")
    if not 0 <= value < _MOST_WEIGHT:
        raise ValueError(f"The weight {value} is out of range. Give 0 or more, under 10^12.")
    rounded = value.quantize(Decimal(1).scaleb(-WEIGHT_DECIMALS), ROUND_HALF_UP)
    if rounded != value:
        report.note(f"Weights were rounded to {WEIGHT_DECIMALS} decimals, half away from zero.")
    return trimmed(abs(rounded))


def consistent_records(entries: Iterable[Entry]) -> list[Record]:
    """In the file's order, each once. Contradictions become faults."""
    distinct: dict[object, Entry] = {}
    for entry in filter(_is_sound, entries):
        distinct.setdefault(_identity(entry.record), entry)
    rivals = defaultdict(list)
    for entry in distinct.values():
        if subject := _subject(entry.record):
            rivals[subject].append(entry)
    for subject, group in rivals.items():
        for earlier, later in pairwise(sorted(group, key=lambda entry: _start(entry.record))):
            if _overlap(earlier.record, later.record):
                _refuse_rivals(subject, earlier, later)
    _refuse_shared_eics(distinct.values())
    return [entry.record for entry in distinct.values()]


def _refuse_shared_eics(entries: Iterable[Entry]) -> None:
    """Values may name a tie-line by its EIC, so that must mean one line."""
    owners: dict[str, TieLineRecord] = {}
    for entry in entries:
        if isinstance(line := entry.record, TieLineRecord) and line.eic:
            owner = owners.setdefault(line.eic, line)
            if owner.key != line.key:
                message = f"{line.eic} is already the EIC of {_subject(owner)}. Correct one."
                entry.report.fault(message, entry.row)


def _start(record: Record) -> datetime:
    return record.valid_from or EPOCH


def _is_sound(entry: Entry) -> bool:
    record = entry.record
    if isinstance(record, LinkRecord | TieLineRecord) and record.area == record.neighbour:
        message = f"{record.area} is given as its own neighbour. A border joins two areas."
    elif isinstance(record, AreaRecord | LinkRecord | TieLineRecord | ZoneWeightRecord) and (
        record.valid_to and record.valid_to <= _start(record)
    ):
        message = (
            f"valid_to {iso_utc(record.valid_to)} is not after valid_from "
            f"{iso_utc(_start(record))}. Correct one of them; valid_to is exclusive."
        )
    else:
        return True
    entry.report.fault(message, entry.row)
    return False


def _identity(record: Record) -> object:
    if isinstance(record, LinkRecord | TieLineRecord):
        area, neighbour = border_key(record.area, record.neighbour)
        return replace(record, area=area, neighbour=neighbour)
    return record


def _subject(record: Record) -> str:
    """What only one record at a time may describe."""
    match record:
        case AreaRecord() | KFactorRecord():
            return record.area
        case LinkRecord(metered="yes" | "no"):
            return "→".join(border_key(record.area, record.neighbour))
        case TieLineRecord():
            return METERS.label(record.key)
        case ZoneWeightRecord():
            return f"The weight of {record.bidding_zone} in {record.area}"
        case ParameterRecord():
            return record.name
        case BillingRecord():
            return record.party
    return ""


def _overlap(earlier: Record, later: Record) -> bool:
    if isinstance(earlier, LinkRecord) and isinstance(later, LinkRecord):
        return earlier.metered != later.metered and _start(later) < (earlier.valid_to or _FOREVER)
    if isinstance(earlier, ZoneWeightRecord) and earlier.valid_to:
        return _start(later) < earlier.valid_to
    if isinstance(earlier, AreaRecord | TieLineRecord):
        return _start(later) < (earlier.valid_to or _FOREVER)
    return _start(earlier) == _start(later)


def _refuse_rivals(subject: str, earlier: Entry, later: Entry) -> None:
    def shown(entry: Entry, name: str) -> str:
        value = getattr(entry.record, name)
        return (
            iso_utc(value) if isinstance(value, datetime) else str("" if value is None else value)
        )

    differences = ", ".join(
        f"{field.name} is {here or 'empty'} here and {there or 'empty'} there"
        for field in fields(later.record)
        if (here := shown(later, field.name)) != (there := shown(earlier, field.name))
    )
    when = f", {iso_utc(later.record.valid_from)}" if later.record.valid_from else ""
    later.report.fault(
        f"{subject} is also in row {earlier.row} for the same time{when}: {differences}. "
        "Keep the right one, or give each its own validity.",
        later.row,
    )
