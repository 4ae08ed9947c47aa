"""The committee's report on a period, as tables and in words."""

from collections.abc import Mapping

from governance.queries.report import Report
from grid.origins import with_approval
from web.tables import Badge, Column, Table
from web.templatetags.figures import day, number

METHOD = (
    "Data is FSkar's, by delivery day. A day is late if one of the TSO's series first came after "
    "that day's deadline; corrections, and what the operator imported, do not count. A day is "
    "missing if its deadline has passed and its month still lacks values from the TSO.",
    "Cases and reviews are those opened in the period, in the state that they have now. A case "
    "counts for both sides. One that only waited for the second side's values is left out.",
    "Arrears are of all schemes, with VAT, as the ledger had them at the end of the period. "
    "Where one party has several TSOs, each shows the party's whole amount.",
)


def _table(
    report: Report, name: str, title: str, columns: Mapping[str, Column], empty: str
) -> Table:
    """Build a table of the TSOs that have something in one of its columns."""
    rows = [[each.tso, *(getattr(each, field) for field in columns)] for each in report.tsos]
    rows = [row for row in rows if any(row[1:])]
    return Table(name, [Column("TSO"), *columns.values()], rows, title, empty)


def tables(report: Report) -> list[Table]:
    overview = [
        [e.tso, e.days_late, e.days_missing, e.cases, e.reviews, e.arrears_eur] for e in report.tsos
    ]
    overview.sort(key=lambda row: not any(row[1:]))  # those with something to discuss first
    heads = [
        Column("TSO"),
        *(Column(t, numeric=True) for t in ("Days late", "Days missing", "Cases", "Reviews")),
        Column("Arrears", "EUR"),
    ]
    return [
        Table("by-tso", heads, overview, "By TSO", "No TSO took part in this period."),
        _table(
            report,
            "late-data",
            "Late data",
            {
                "days_sent": Column("Days sent", numeric=True),
                "days_late": Column("Sent late", numeric=True),
                "longest_delay_days": Column("Longest delay", "days"),
                "days_missing": Column("Days missing", numeric=True),
            },
            "No TSO has sent or owes data for this period.",
        ),
        _table(
            report,
            "cases",
            "Cases",
            {
                "cases": Column("Opened", numeric=True),
                "cases_past_deadline": Column("Not closed in time", numeric=True),
                "cases_open": Column("Still open", numeric=True),
            },
            "No case was opened.",
        ),
        _table(
            report,
            "reviews",
            "Reviews",
            {
                "reviews": Column("Asked for", numeric=True),
                "reviews_accepted": Column("Accepted", numeric=True),
                "reviews_rejected": Column("Rejected", numeric=True),
                "reviews_undecided": Column("Undecided", numeric=True),
            },
            "No TSO asked for a review.",
        ),
        _table(
            report,
            "arrears",
            f"Arrears on {day(report.arrears_on)}",
            {
                "arrears_eur": Column("Overdue", "EUR"),
                "invoices_overdue": Column("Invoices overdue", numeric=True),
                "oldest_due_on": Column("Oldest was due on"),
                "invoices_paid_late": Column("Invoices settled late", numeric=True),
            },
            "Nothing was overdue, or settled late.",
        ),
        _direct_changes_table(report),
    ]


def _direct_changes_table(report: Report) -> Table:
    rows = [
        [
            each.name,
            each.value,
            each.valid_from,
            each.at,
            with_approval(each.decision, each.approval_reference, each.approved_on)
            or Badge("None is cited", "warn"),
        ]
        for each in report.direct_changes
    ]
    columns = list(map(Column, ("Parameter", "Value", "From", "Entered", "Decision")))
    empty = "No operator has changed a parameter that takes a vote."
    return Table("parameters", columns, rows, "Parameters set with no motion", empty)


def summary(report: Report) -> list[tuple[str, str]]:
    """Return the headline figures, each with its title."""
    late = sum(bool(each.days_late or each.days_missing) for each in report.tsos)
    return [
        ("TSOs with late or missing data", f"{late} of {len(report.tsos)}"),
        ("Cases opened", number(report.cases)),
        ("Reviews asked for", number(sum(each.reviews for each in report.tsos))),
        (f"Arrears on {day(report.arrears_on)}", f"{number(report.arrears_eur)} EUR"),
    ]
