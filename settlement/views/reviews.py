"""The queue of reviews, and one review with its history."""

from contextlib import suppress

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from grid.acts import Act, user_of
from grid.models import User
from market.errors import RefusedError
from market.time import Month, market_date
from settlement.forms import StepForm
from settlement.models import ReviewRequest, ReviewState
from settlement.operations import reviews
from settlement.queries import reviews as queries
from settlement.queries.effects import ANSWER_WORDS, effect_of, version_of
from settlement.views.review_tables import changes_table, effect_table
from web.downloads import download_upload
from web.tables import Badge, Column, Link, Table, page, paged
from web.versions import seen_in

_ORDERS = {"age": ("opened_at",), "deadline": ("deadline", "opened_at")}


def state_badge(review: ReviewRequest) -> Badge:
    if review.corrected_in_id:
        return Badge("Accepted and corrected", "good")
    tone = "warn" if review.is_undecided else "info" if review.is_open else ""
    return Badge(review.get_state_display(), tone)


def _confirmations(review: ReviewRequest) -> str:
    answers = queries.answers(review)
    return ", ".join(f"{tso} {ANSWER_WORDS[agrees]}" for tso, agrees in answers.items())


def queue(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    if not act.person.sees_settlement:
        raise Http404
    found = queries.visible_reviews(act.person).select_related("run", "tso")
    with suppress(ValueError):
        found = found.filter(run__first_day=Month.parse(request.GET.get("month", "")).first_day)
    order = request.GET.get("order", "age")

    def cells(review: ReviewRequest) -> list[object]:
        link = Link(review.pk, review.get_absolute_url(), f"Review {review.pk}")
        return [
            link,
            review.title,
            review.asker,
            state_badge(review),
            market_date(review.opened_at),
        ]

    columns = list(map(Column, ("Review", "About", "From", "State", "Asked on")))
    closed = paged(request, found.exclude(queries.IS_OPEN), 25)
    found = queries.with_answers(found)
    tables = [
        Table(
            "open-reviews",
            [*columns, Column("Age", "days"), Column("Deadline"), Column("Neighbours")],
            [
                [*cells(each), (act.at - each.opened_at).days, each.deadline, _confirmations(each)]
                for each in found.filter(queries.IS_OPEN).order_by(*_ORDERS.get(order, ()), "id")
            ],
            "Open",
            "None is open. To ask for one, open the figure in a published month.",
        ),
        Table("closed-reviews", columns, list(map(cells, closed)), "Closed", page=closed),
    ]
    return page(request, "settlement/reviews.html", {"tables": tables, "order": order})


def _buttons(review: ReviewRequest, user: User) -> list[tuple[str, str, str]]:
    """The steps that this user can take now, each with its label and style."""
    is_asked = bool(user.tso and user.tso.code in review.neighbours)
    undecided, operator = review.is_undecided, user.is_operator
    offered = [
        ("confirm", "Confirm", "primary", undecided and is_asked),
        ("dispute", "Dispute", "", undecided and is_asked),
        ("accept", "Accept", "primary", undecided and operator),
        ("take-up", "Take under review", "", operator and review.state == ReviewState.SUBMITTED),
        ("comment", "Comment", "", True),
        ("reject", "Reject", "danger", operator and review.is_open),
        ("withdraw", "Withdraw", "danger", undecided and user.tso == review.tso),
    ]
    return [(name, label, style) for name, label, style, applies in offered if applies]


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    user = act.person
    review = get_object_or_404(queries.visible_reviews(user).select_related("run", "tso"), pk=pk)
    form = StepForm(request.POST, request.FILES) if request.method == "POST" else StepForm()
    refusal = ""  # shown at the top, also when the review has closed and has no form now
    if form.is_valid():
        try:
            step, version = request.POST.get("step", ""), seen_in(request)
            reviews.take_step(review, step, **form.cleaned_data, version=version, act=act)
            return redirect(review)
        except RefusedError as error:
            refusal = str(error)
            review.refresh_from_db()
    events = queries.visible_events(user).filter(request=review).select_related("user__tso")
    takes_part = bool(events) and user.handles_data
    effect = effect_of(review)
    context = {
        "review": review,
        "run": review.run,
        "compared_run": effect.run,
        "refusal": refusal,
        "problem": effect.problem,
        "version": version_of(review, effect, user),
        "state": state_badge(review),
        "confirmations": _confirmations(review),
        "events": events.prefetch_related("attachments"),
        "form": form,
        "buttons": _buttons(review, user) if takes_part else [],
        "can_amend": takes_part
        and review.is_undecided
        and (user.is_operator or user.tso == review.tso),
    }
    if review.proposal and not effect.problem:
        compared_with = f"Run {effect.run.number}"
        context["changes"] = changes_table(request, effect.changes, compared_with, "Proposed")
        context["effect"] = effect_table(user, effect.run, effect.totals_eur)
    return page(request, "settlement/review.html", context)


def attachment(request: HttpRequest, pk: int, file: int) -> HttpResponse:
    visible = queries.visible_attachments(user_of(request))
    found = get_object_or_404(visible, pk=file, event__request=pk)
    return download_upload(found.name, found.file.read())
