"""Estimates, who may see them, and what was invoiced in the end."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, datetime
from decimal import Decimal
from hashlib import sha256
from typing import Any

from django.db import connection
from django.db.models import (
    Case,
    DateField,
    Exists,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Sum,
    TextField,
    Value,
    When,
)
from django.db.models.expressions import RawSQL
from django.db.models.functions import Coalesce

from grid.compiled import compiled, each_of
from grid.models import User
from market.time import Month, market_date
from market.version import __version__
from settlement import schemes
from settlement.models import Accrual, Estimate, Position, Proposal, ReviewRequest, Run, RunState
from settlement.models.statements import money_field
from settlement.queries.reviews import IS_OPEN, visible_reviews
from settlement.queries.runs import runs_in_force

MonthKey = tuple[date, str]  # a month's first day, and the code of a scheme
DETAILS = ("lines_json", "annex_json", "substitutes_json")  # lists leave these out


def estimated_schemes() -> dict[str, schemes.Scheme]:
    return {scheme.code: scheme for scheme in schemes.registered() if scheme.estimator}


def concerning(user: User, keys: Collection[MonthKey]) -> set[MonthKey]:
    """Keep the months whose runs an analyst would see once they are published."""
    if user.sees_everything or not keys:
        return set(keys)
    if not user.is_analyst:
        return set()
    # These months have no run yet, so each stands in for one.
    as_run = User.objects.filter(pk=user.pk).alias(
        first_day=RawSQL("months.day", [], DateField()),
        scheme_code=RawSQL("months.code", [], TextField()),
    )
    shown = [Q(scheme_code=code) & e.audience(user) for code, e in estimated_schemes().items()]
    sql, parameters = as_run.filter(Q(*shown, _connector=Q.OR)).values("pk").query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT * FROM unnest(%s::date[], %s::text[]) months (day, code) WHERE EXISTS ({sql})",
            [[day for day, _ in keys], [code for _, code in keys], *parameters],
        )
        return set(cursor.fetchall())


def visible_accruals(user: User) -> QuerySet[Accrual]:
    """Select all for those who see everything, and for an analyst those of its own TSO."""
    if user.sees_everything:
        return Accrual.objects.all()
    if user.is_analyst and user.tso:
        return Accrual.objects.filter(tsos__contains=[user.tso.code])
    return Accrual.objects.none()


def estimates_of(scheme_code: str, month: Month) -> QuerySet[Estimate]:
    """Select a month's estimates, the newest first."""
    return Estimate.objects.filter(scheme_code=scheme_code, first_day=month.first_day)


def newest(estimates: QuerySet[Estimate]) -> QuerySet[Estimate]:
    """Keep the newest of each scheme and month."""
    month = ("first_day", "scheme_code")
    return estimates.order_by(*month, "-id").distinct(*month)


def in_months(keys: Collection[MonthKey]) -> QuerySet[Estimate]:
    days: dict[str, list[date]] = defaultdict(list)
    for day, code in keys:
        days[code].append(day)
    each = (Q(scheme_code=code, first_day__in=own) for code, own in days.items())
    return Estimate.objects.filter(Q(Q(pk__in=[]), *each, _connector=Q.OR))


def newest_estimates(keys: Collection[MonthKey]) -> dict[MonthKey, Estimate]:
    found = Estimate.objects.filter(pk__in=newest(in_months(keys)).values("pk")).defer("days")
    return {(each.first_day, each.scheme_code): each for each in found}


def estimated(keys: Collection[MonthKey]) -> set[MonthKey]:
    """Keep the months that have an estimate."""
    return set(in_months(keys).order_by().values_list("first_day", "scheme_code").distinct())


@compiled
def _published_months() -> QuerySet[Run, MonthKey]:
    return Run.objects.filter(state=RunState.PUBLISHED).values_list("first_day", "scheme_code")


def months_to_estimate(user: User) -> set[MonthKey]:
    """Select the months with data, published or not, of the schemes that concern the user."""
    found = estimated_schemes().items()
    return concerning(
        user, [(m.first_day, code) for code, e in found for m in e.months_to_estimate()]
    )


def unpublished_months(user: User) -> list[MonthKey]:
    """List those of `months_to_estimate` that are not published, the latest first."""
    return sorted(months_to_estimate(user) - set(_published_months()), reverse=True)


@compiled
def _totals(first_days: Any, tsos: Any) -> QuerySet[Accrual, Any]:
    estimates = newest(Estimate.objects.filter(first_day__in=each_of(first_days, "date")))
    own = Accrual.objects.filter(estimate__in=estimates.values("pk"), tsos__contains=tsos)
    months = own.values_list("estimate__first_day", "estimate__scheme_code").order_by()
    return months.annotate(Sum("amount_eur"))


def own_totals_eur(user: User, keys: Collection[MonthKey]) -> dict[MonthKey, Decimal]:
    """Add up an analyst's accruals in each month's newest estimate."""
    if not (user.is_analyst and user.tso):
        return {}
    found = _totals([day for day, _ in keys], [user.tso.code])
    return {(day, code): eur for day, code, eur in found if (day, code) in keys}


def stamp_of(scheme: schemes.Scheme, month: Month, now: datetime) -> str:
    """Name a month's inputs as they are now. Until the next month has ended, name the day too."""
    assert scheme.estimator
    today = min(max(market_date(now), month.first_day), (month + 1).last_day)
    inputs = scheme.estimator.stamp(month, today)
    return sha256(f"{__version__} {scheme.newest_edition} {today} {inputs}".encode()).hexdigest()


def with_invoiced(accruals: QuerySet[Accrual]) -> QuerySet[Accrual]:
    """Add `invoiced_eur`: the party's total in the run in force, or None before publication."""
    runs = runs_in_force().filter(
        scheme_code=OuterRef("estimate__scheme_code"), first_day=OuterRef("estimate__first_day")
    )
    own = Position.objects.filter(statement=OuterRef("run_id"), party__code=OuterRef("party"))
    total = Coalesce(Subquery(own.order_by().values("amount_eur")), Value(Decimal("0.00")))
    columns: dict[str, Any] = {
        "invoiced_eur": Case(When(Exists(runs), then=total), output_field=money_field())
    }
    return accruals.alias(run_id=Subquery(runs.order_by().values("pk"))).annotate(**columns)


def invoiced_eur(accrual: Accrual) -> Decimal | None:
    """Return what `with_invoiced` has added."""
    invoiced: Decimal | None = vars(accrual)["invoiced_eur"]
    return invoiced


def difference_eur(accrual: Accrual) -> Decimal | None:
    """Return the invoiced amount less the estimated one. It needs `with_invoiced`."""
    return None if (invoiced := invoiced_eur(accrual)) is None else invoiced - accrual.amount_eur


def open_reviews_of(user: User, scheme_code: str | None = None) -> QuerySet[ReviewRequest]:
    """Select the reviews that may still change a published month, as far as the user sees them."""
    found = visible_reviews(user).filter(IS_OPEN).select_related("run")
    return found.filter(run__scheme_code=scheme_code) if scheme_code else found


def own_effects_eur(reviews: Sequence[ReviewRequest], user: User) -> dict[int, Decimal]:
    """Return by review what its values would change for the user's TSO, as their preview said."""
    if not (reviews and user.tso):
        return {}
    proposals = Proposal.objects.filter(request__in=reviews).order_by("request_id", "-id")
    latest = list(proposals.distinct("request_id").only("request_id", "run_id", "totals_json"))
    own = Position.objects.filter(
        statement__in=[each.run_id for each in latest], tsos__contains=[user.tso.code]
    )
    billed = list(own.values_list("statement_id", "party__code", "amount_eur"))
    return {
        each.request_id: sum(
            (
                each.totals_eur.get(party, Decimal(0)) - amount_eur
                for run_id, party, amount_eur in billed
                if run_id == each.run_id
            ),
            Decimal("0.00"),
        )
        for each in latest
        if each.totals_json
    }
