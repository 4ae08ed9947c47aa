"""findings.csv: one row for each probable fault."""

from collections.abc import Iterable

from formats.output import rows_csv
from market.time import iso_period
from settlement.fskar.rules.findings import Finding

HEADER = ("start", "end", "area", "neighbour", "bidding_zone", "cause", "mwh", "eur", "why")


def findings_csv(findings: Iterable[Finding]) -> bytes:
    rows = (
        (
            iso_period(each.span.start),
            iso_period(each.span.stop),
            each.area,
            each.neighbour,
            each.bidding_zone,
            each.cause.value,
            each.mwh,
            each.eur,
            each.why,
        )
        for each in findings
    )
    return rows_csv(HEADER, rows)
