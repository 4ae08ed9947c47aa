"""Reviews, who may see them, and their deadlines."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Count, Func, JSONField, Q, QuerySet

from grid.compiled import compiled
from grid.models import User
from market.time import Month
from reconciliation.rules.changes import Change
from settlement.models import Attachment, Position, ReviewEvent, ReviewRequest, ReviewState, Run
from settlement.queries.runs import visible_runs
from settlement.rules.comparing import Difference, differences, totals_eur

UNDECIDED = (ReviewState.SUBMITTED, ReviewState.UNDER_REVIEW)
IS_OPEN = Q(state__in=UNDECIDED) | Q(state=ReviewState.ACCEPTED, corrected_in=None)


def involving(user: User) -> QuerySet[ReviewRequest]:
    """The reviews whose comments and attachments the user may see."""
    if user.sees_everything:
        return ReviewRequest.objects.all()
    if not (user.is_analyst and user.tso):
        return ReviewRequest.objects.none()
    return ReviewRequest.objects.filter(Q(tso=user.tso) | Q(neighbours__contains=[user.tso.code]))


def visible_reviews(user: User) -> QuerySet[ReviewRequest]:
    """An accepted review changes everyone's bill, so every analyst may read what it asked."""
    accepted = ReviewRequest.objects.filter(state=ReviewState.ACCEPTED, run__in=visible_runs(user))
    return involving(user) | accepted if user.is_analyst else involving(user)


def visible_events(user: User) -> QuerySet[ReviewEvent]:
    return ReviewEvent.objects.filter(request__in=involving(user))


def visible_attachments(user: User) -> QuerySet[Attachment]:
    return Attachment.objects.filter(event__in=visible_events(user))


def open_reviews() -> QuerySet[ReviewRequest]:
    return ReviewRequest.objects.filter(IS_OPEN)


@compiled
def _open_by_month() -> QuerySet[ReviewRequest, Any]:
    months = open_reviews().values_list("run__scheme_code", "run__first_day")
    return months.annotate(n=Count("id")).order_by()


def open_counts() -> dict[tuple[str, date], int]:
    return {(scheme, first_day): count for scheme, first_day, count in _open_by_month()}


def awaiting_correction(scheme_code: str, month: Month) -> QuerySet[ReviewRequest]:
    of_month = open_reviews().filter(run__scheme_code=scheme_code, run__first_day=month.first_day)
    return of_month.filter(state=ReviewState.ACCEPTED).order_by("id")


def with_answers(requests: QuerySet[ReviewRequest]) -> QuerySet[ReviewRequest]:
    """With what `answers` needs, in the same query."""
    given = """(
        SELECT jsonb_object_agg(t.code, c.agrees ORDER BY c.id)
        FROM settlement_confirmation c JOIN grid_tso t ON t.id = c.tso_id
        WHERE c.request_id = %(expressions)s AND c.proposal_id IS NOT DISTINCT FROM
            (SELECT max(p.id) FROM settlement_proposal p WHERE p.request_id = c.request_id)
    )"""
    column: dict[str, Any] = {"given": Func("pk", template=given, output_field=JSONField())}
    return requests.annotate(**column)


def answers(request: ReviewRequest) -> dict[str, bool | None]:
    """By the code of each TSO that was asked: does it confirm? None until it has said."""
    if not hasattr(request, "given"):
        request = with_answers(ReviewRequest.objects.all()).get(pk=request.pk)
    given = vars(request)["given"] or {}
    return {code: given.get(code) for code in request.neighbours}


def awaiting_answer_of(user: User) -> list[ReviewRequest]:
    code = user.tso.code if user.tso else ""
    asked = involving(user).filter(state__in=UNDECIDED, neighbours__contains=[code])
    asked = with_answers(asked.select_related("run", "tso"))
    return [each for each in asked if answers(each)[code] is None]


def deadline_for(run: Run, subject: str, periods: range) -> date:
    """The earliest deadline of the figures in question.

    A figure has the deadline of the last correction that changed it, or else the first run's.
    """
    left, deadlines = set(periods), []
    while run.corrects and left:
        if changed := left & run.scheme.reviewer.corrected_periods(run.corrects, run, subject):
            deadlines.append(run.publication.review_deadline)
            left -= changed
        run = run.corrects
    return min(deadlines + [run.publication.review_deadline] * bool(left))


def totals_of(run: Run) -> dict[str, Decimal]:
    positions = Position.objects.filter(statement_id=run.pk)
    return dict(positions.values_list("party__code", "amount_eur"))


def compare(before: Run, after: Run) -> tuple[list[Change], list[Difference]]:
    """Return the inputs that differ, and each party's difference by cause.

    The inputs' effects are worked out by the edition of `before`, as a review's preview was. What
    remains is the effect of the changed rules.
    """
    reviewer, restated = after.scheme.reviewer, after.in_edition(before.edition)
    causes = reviewer.causes(before, restated)
    return causes.changes, differences(
        totals_of(before),
        totals_of(after),
        causes.volumes_millicents,
        causes.price_millicents,
        totals_eur(reviewer.recompute(restated, [])) if restated.is_restated else None,
    )
