"""Any two runs of a month, side by side."""

from collections.abc import Iterator
from decimal import Decimal

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from grid.acts import user_of
from grid.models import User
from settlement.models import Run
from settlement.queries.reviews import compare, visible_reviews
from settlement.queries.runs import visible_results
from settlement.views.review_tables import changes_table, own_parties
from web.tables import Column, Money, Table, page


def comparable(user: User, run: Run) -> QuerySet[Run]:
    runs = visible_results(user).filter(scheme_code=run.scheme_code, first_day=run.first_day)
    return runs.exclude(pk=run.pk)


def other_run(user: User, run: Run, asked: str) -> Run:
    """The one asked for by its id; or else the one that this run corrects, or the latest other."""
    others = {str(each.pk): each for each in comparable(user, run)}
    if found := others.get(asked or str(run.corrects_id or next(iter(others), ""))):
        return found
    raise Http404


def _with_predecessors(run: Run | None) -> Iterator[Run]:
    """Yield a run, the run that it corrects, and so on."""
    while run:
        yield run
        run = run.corrects


def comparison_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    run = get_object_or_404(visible_results(user), pk=pk)
    other = other_run(user, run, request.GET.get("with", ""))
    before, after = sorted((run, other), key=lambda each: each.number)
    changes, found = compare(before, after)
    own = own_parties(user, before, after)
    found.sort(key=lambda each: (each.party not in own, -abs(each.difference_eur)))
    first_cause, second_cause = run.scheme.reviewer.cause_titles
    corrections = run.scheme.corrections_between(before.edition, after.edition)
    titles = {
        "before_eur": f"Run {before.number}",
        "after_eur": f"Run {after.number}",
        "volumes_eur": first_cause,
        "price_eur": second_cause,
        **({"rules_eur": "Changed rules"} if corrections else {}),
        "rounding_eur": "Rounding",
        "difference_eur": "Difference",
    }
    table = Table(
        "differences",
        [Column("Party"), *(Column(title, "EUR") for title in titles.values())],
        [
            [each.party, *(Money(getattr(each, name), each.party in own) for name in titles)]
            for each in found
        ],
        "Each party's difference",
        total=[
            "All",
            *(Money(sum((getattr(e, name) for e in found), Decimal(0))) for name in titles),
        ],
    )
    # Not those of every run in between: a draft may have answered a review that was then rejected.
    corrections_since = {*_with_predecessors(after)} - {*_with_predecessors(before)}
    answered = visible_reviews(user).filter(answers__run__in=corrections_since)
    context = {
        "run": run,
        "other": other,
        "before": before,
        "after": after,
        "others": comparable(user, run),
        "own": [each for each in found if each.party in own],
        "reviews": answered.distinct().select_related("run", "tso").order_by("id"),
        "changes": changes_table(request, changes, titles["before_eur"], titles["after_eur"]),
        "corrections": corrections,
        "differences": table,
    }
    return page(request, "settlement/comparison.html", context)
