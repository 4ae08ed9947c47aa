"""The check before publishing, on a draft's page and on a page of its own."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from grid.acts import Act, user_of
from settlement.models import Run, RunState
from settlement.operations import publishing
from settlement.queries.checks import Check, check_of
from settlement.queries.runs import visible_results
from web.tables import Column, Table, page


def draft_context(run: Run, act: Act) -> dict[str, Any]:
    """Build what `draft.html` shows. A draft that another has replaced is not checked."""
    if obstacle := publishing.lasting_obstacle(run):
        return {"obstacle": obstacle}
    changed_inputs = run.scheme.changes_since(run)
    check, needs_two = check_of(run, changed_inputs), publishing.needs_second_approval()
    return {
        "obstacle": publishing.obstacle(run, act, changed_inputs),
        "check": check,
        "needs_two": needs_two,
        "may_approve": act.is_operator and not (needs_two and act.user in check.approvers),
        "new_to_user": check.unaccepted.get(act.person, []),
        "warnings_table": _warnings_table(check),
    }


def _warnings_table(check: Check) -> Table:
    columns = [*map(Column, ("Kind", "Warning", "Detail")), Column("At stake", "EUR")]
    rows = [[each.kind, each.title, each.text, each.eur] for each in check.warnings]
    return Table("warnings", columns, rows)


def check_page(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(visible_results(user_of(request)), pk=pk)
    check = check_of(run)
    rows = [
        [
            each.username or "The command line",
            each.at,
            len(each.warning_ids),
            each.version,
            each.is_acknowledged,
        ]
        for each in check.acceptances
    ]
    columns = [
        *map(Column, ("Approved by", "When")),
        Column("Warnings accepted", numeric=True),
        *map(Column, ("Version of the warnings", "Named that version")),
    ]
    is_published = run.state == RunState.PUBLISHED
    context = {
        "run": run,
        "check": check,
        "was_not_checked": is_published and not rows,
        "warnings_table": _warnings_table(check),
        "approvals": Table("approvals", columns, rows, "Approvals", "Nobody has approved it yet."),
    }
    return page(request, "settlement/check.html", context)
