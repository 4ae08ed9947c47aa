"""The record of a vote, the minutes of a meeting, and the committee's reports."""

from datetime import datetime
from typing import Any

from django.db import transaction
from django.template.loader import render_to_string

from formats.xlsx import workbook
from governance.models import Decision, Meeting, MotionState
from governance.queries.members import platform
from governance.queries.report import Report
from governance.queries.standing import Standing
from governance.rules import reasons
from governance.tables import costs, report, votes
from governance.views.frame import state_badge, who_decides
from grid.acts import Act
from grid.models import Installation, StoredFile, User
from web.pdf import from_html
from web.printing import printed
from web.tables import Column, Table, plain


def _pdf(template: str, tables: list[Table], **context: Any) -> bytes:
    context |= {
        "tables": list(map(printed, tables)),
        "platform": platform(),
        "is_demonstration": Installation.is_demonstration(),
    }
    return from_html(render_to_string(f"governance/pdf/{template}.html", context))


@transaction.atomic
def record_pdf(decision: Decision, *, act: Act) -> bytes:
    """Made when it is first asked for, from what is frozen, and never again."""
    decision = Decision.objects.select_for_update(no_key=True).get(pk=decision.pk)
    if not decision.record:
        motion, standing = decision.motion, Standing(decision.motion)
        tables = (votes.ballots_table, votes.history_table, votes.sources_table)
        content = _pdf(
            "record",
            [table(standing) for table in tables],
            motion=motion,
            outcome=state_badge(motion).value,
            who_decides=who_decides(motion),
            gauges=votes.gauges(standing.tally),
            clause=reasons.remark(standing.tally),
            effect=votes.effect_facts(motion),
        )
        decision.record = StoredFile.keep(content)
        decision.save(update_fields=["record"])
        act.record("stored record", motion, sha256=decision.record_id)
    return decision.record.read()


@transaction.atomic
def minutes_pdf(meeting: Meeting, *, act: Act) -> bytes:
    """Of a closed meeting; made once, as a record is."""
    meeting = Meeting.objects.select_for_update(no_key=True).get(pk=meeting.pk)
    if not meeting.minutes:
        decided = meeting.motions.filter(state=MotionState.CLOSED).order_by("id")
        items = [(e, state_badge(e).value, _votes_in_words(Standing(e))) for e in decided]
        content = _pdf(
            "minutes",
            [votes.attendance_table(meeting)],
            meeting=meeting,
            items=items,
            actions=printed(_actions_table(meeting)),
        )
        meeting.minutes = StoredFile.keep(content)
        meeting.save(update_fields=["minutes"])
        act.record("stored minutes", meeting, sha256=meeting.minutes_id)
    return meeting.minutes.read()


def _actions_table(meeting: Meeting) -> Table:
    rows = [[e.text, str(e.owner or "Secretariat"), e.due_on] for e in meeting.actions.all()]
    return Table("actions", list(map(Column, ("Action", "Owner", "Due"))), rows)


def _votes_in_words(standing: Standing) -> str:
    groups: dict[str, list[str]] = {"for": [], "against": [], "abstain": [], "no ballot": []}
    for tso in standing.voters:
        groups[standing.ballots[tso].vote if tso in standing.ballots else "no ballot"].append(tso)
    return " ".join(f"{v.capitalize()}: {', '.join(tsos)}." for v, tsos in groups.items() if tsos)


def cost_report(year: int, form: str, user: User, now: datetime) -> bytes:
    """As "pdf" or "xlsx". Only the workbook lists each TSO's share of each cost."""
    tables = costs.year_tables(year, user)
    if form == "pdf":
        return _pdf("report", tables[:-1], year=year, now=now, rounding=costs.ROUNDING)
    return _workbook(tables)


def committee_report(found: Report, form: str, now: datetime) -> bytes:
    """Write the report on a period as "pdf" or "xlsx"."""
    tables = report.tables(found)
    if form == "pdf":
        return _pdf(
            "committee_report",
            tables,
            report=found,
            summary=report.summary(found),
            method=report.METHOD,
            now=now,
        )
    return _workbook(tables)


def _workbook(tables: list[Table]) -> bytes:
    return workbook(
        {
            each.title: (
                [f"{column.title} {column.unit}".strip() for column in each.columns],
                [list(map(plain, row)) for row in each.rows],
            )
            for each in tables
        }
    )
