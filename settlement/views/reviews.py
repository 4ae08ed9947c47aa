"""The queue of reviews, and one review with its history."""

from contextlib import suppress

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from grid.acts import Act, user_of
from grid.models import User
from market.time import Month, market_date
from settlement.forms import StepForm
from settlement.models import ReviewRequest, ReviewState
from settlement.operations import reviews
from settlement.queries import reviews as queries
from settlement.views.review_tables import changes_table, effect_table
from web.downloads import download_upload
from web.forms import refusals_shown_on
from web.tables import Badge, Column, Link, Table, page, paged

_ORDERS = {"age": ("opened_at",), "deadline": ("deadline", "opened_at")}


def state_badge(review: ReviewRequest) -> Badge:
    if review.corrected_in_id:
        return Badge("Accepted and corrected", "good")
    tone = "warn" if review.is_undecided else "info" if review.is_open else ""
    return Badge(review.get_state_display(), tone)


def _confirmations(review: ReviewRequest) -> str:
    words = {True: "confirms", False: "disputes", None: "has not answered"}
    return ", ".join(f"{tso} {words[agrees]}" for tso, agrees in queries.answers(review).items())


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
    if form.is_valid():
        with refusals_shown_on(form):
            reviews.take_step(review, request.POST.get("step", ""), **form.cleaned_data, act=act)
            return redirect(review)
    events = queries.visible_events(user).filter(request=review).select_related("user__tso")
    takes_part = bool(events) and user.handles_data
    context = {
        "review": review,
        "run": review.run,
        "state": state_badge(review),
        "confirmations": _confirmations(review),
        "events": events.prefetch_related("attachments"),
        "form": form,
        "buttons": _buttons(review, user) if takes_part else [],
        "can_amend": takes_part
        and review.is_undecided
        and (user.is_operator or user.tso == review.tso),
    }
    if proposal := review.proposal:
        changes = proposal.run.scheme.reviewer.changes(proposal.run, proposal.values)
        context["changes"] = changes_table(
            request, changes, f"Run {proposal.run.number}", "Proposed"
        )
        context["effect"] = effect_table(user, proposal.run, proposal.totals_eur)
    return page(request, "settlement/review.html", context)


def attachment(request: HttpRequest, pk: int, file: int) -> HttpResponse:
    visible = queries.visible_attachments(user_of(request))
    found = get_object_or_404(visible, pk=file, event__request=pk)
    return download_upload(found.name, found.file.read())
