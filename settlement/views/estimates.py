"""Estimates of the months that are not published, and how they compare with the invoices."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from grid.acts import Act, require_sender
from grid.models import User
from market.time import Month
from settlement import schemes
from settlement.models import Accrual, Estimate, RunState
from settlement.operations.estimating import current_estimate
from settlement.queries import estimates as queries
from settlement.queries.runs import latest_published, visible_runs
from settlement.views import estimate_tables as tables
from web.charts import Chart, money_chart
from web.tables import page, paged

# A list makes at most so many first estimates. The others are made when their months are opened.
_MOST_FIRST_ESTIMATES = 4


def _viewer(request: HttpRequest) -> Act:
    act = Act.of(request)
    if not act.person.sees_settlement:
        raise Http404
    return act


def _page_size(user: User) -> int:
    """Return how many months a list shows. Those who see every party have many rows for each."""
    return 8 if user.sees_everything else 24


def _accruals_of(estimates: Sequence[Estimate], user: User) -> list[Accrual]:
    by_id = {each.pk: each for each in estimates}
    found = queries.visible_accruals(user).filter(estimate__in=list(by_id))
    accruals = list(found.defer(*queries.DETAILS))
    for each in accruals:
        each.estimate = by_id[each.estimate_id]
    return accruals


def coming(request: HttpRequest) -> HttpResponse:
    """List the newest estimate of each month that is not published."""
    act = _viewer(request)
    shown = paged(request, queries.unpublished_months(act.person), _page_size(act.person))
    newest = queries.newest_estimates(list(shown))
    for day, code in [key for key in shown if key not in newest][:_MOST_FIRST_ESTIMATES]:
        if first := current_estimate(schemes.get(code), Month.of(day), act.at):
            newest[day, code] = first
    accruals = _accruals_of(list(newest.values()), act.person)
    context = {
        "table": tables.coming(shown, newest, accruals, act.person),
        "reviews": tables.open_reviews(act.person),
    }
    return page(request, "settlement/estimates.html", context)


def invoiced(request: HttpRequest) -> HttpResponse:
    """Compare the last estimate of each published month with what was invoiced."""
    act = _viewer(request)
    published = visible_runs(act.person).filter(state=RunState.PUBLISHED)
    months = set(published.values_list("first_day", "scheme_code"))
    shown = paged(request, sorted(queries.estimated(months), reverse=True), _page_size(act.person))
    last = queries.newest_estimates(list(shown)).values()
    found = queries.visible_accruals(act.person).filter(estimate__in=[each.pk for each in last])
    accruals = queries.with_invoiced(found).select_related("estimate")
    order = ("-estimate__first_day", "estimate__scheme_code", "party")
    rows = accruals.defer(*queries.DETAILS, "estimate__days").order_by(*order)
    context = {"table": tables.invoiced(shown, rows, act.person), "is_invoiced": True}
    return page(request, "settlement/estimates.html", context)


def month_page(
    request: HttpRequest, scheme: str, month: Month, party: str | None = None
) -> HttpResponse:
    """Show a month's newest estimate, or the one in `?estimate=`. POST renews it."""
    act = _viewer(request)
    user = act.person
    if not (found := queries.estimated_schemes().get(scheme)):
        raise Http404
    if not queries.concerning(user, [(month.first_day, scheme)]):
        if party or request.method == "POST":
            raise Http404
        outside = {"scheme": found, "month": month, "is_outsider": True}
        return page(request, "settlement/estimate.html", outside)
    newest = queries.estimates_of(scheme, month).first()
    if request.method == "POST":
        require_sender(act)
        if current_estimate(found, month, act.at) == newest:
            messages.info(request, "Nothing has changed, so there is no newer estimate.")
        else:
            messages.success(request, "This is a new estimate, from the latest data.")
        return redirect(request.path)
    newest = newest or current_estimate(found, month, act.at)
    estimate = _chosen(request, scheme, month) or newest
    is_published = bool(latest_published(scheme, month))
    is_current = (
        not newest or is_published or newest.stamp == queries.stamp_of(found, month, act.at)
    )
    context: dict[str, Any] = {
        "scheme": found,
        "month": month,
        "estimate": estimate,
        "is_earlier": estimate != newest,
        "is_published": is_published,
        "is_outdated": not is_current,
        "may_renew": not is_published
        and estimate == newest
        and (user.is_operator or user.is_analyst),
        "reviews": tables.open_reviews(user, scheme),
    }
    of_month = queries.visible_accruals(user).filter(
        estimate__scheme_code=scheme, estimate__first_day=month.first_day
    )
    accruals = list(queries.with_invoiced(of_month.filter(estimate=estimate))) if estimate else []
    for each in accruals:
        each.estimate = estimate  # type: ignore[assignment]
    if party is None and user.is_analyst and len(accruals) == 1:
        party = accruals[0].party
    if party is None:
        context["parties"] = accruals and tables.parties(accruals, user)
        return page(request, "settlement/estimate.html", context)
    own = of_month.filter(party=party).select_related("estimate")
    if not (history := list(own.defer(*queries.DETAILS, "estimate__days"))):
        raise Http404
    accrual = next((each for each in accruals if each.party == party), None)
    context |= _opened(accrual, user) if accrual else {}
    invoiced_eur = queries.invoiced_eur(accrual) if accrual else None
    context |= {"party": party, "history": tables.history(history, invoiced_eur, user)}
    return page(request, "settlement/estimate.html", context)


def _chosen(request: HttpRequest, scheme_code: str, month: Month) -> Estimate | None:
    if (asked := request.GET.get("estimate")) is None:
        return None
    is_id = asked.isdecimal() and len(asked) < 18
    if not (found := is_id and queries.estimates_of(scheme_code, month).filter(pk=asked).first()):
        raise Http404
    return found


def _opened(accrual: Accrual, user: User) -> dict[str, Any]:
    return {
        "accrual": accrual,
        "invoiced_eur": queries.invoiced_eur(accrual),
        "difference_eur": queries.difference_eur(accrual),
        "chart": _chart(accrual, user),
        "substitutes": tables.substitutes(accrual),
        "lines": tables.lines(accrual, user),
        "annex": tables.annex(accrual, user),
    }


def _chart(accrual: Accrual, user: User) -> Chart | None:
    if not accrual.estimate.days:
        return None
    days: Sequence[date] = accrual.estimate.month.days
    by_label = {label: amount_eur for label, amount_eur, _ in accrual.annex}
    amounts_eur = [by_label.get(str(day), Decimal(0)) for day in days]
    labels = [str(day.day) for day in days]
    return money_chart("Each day's amount", labels, amounts_eur, own=user.is_analyst)
