"""Costs, budgets and what each TSO has been billed; and who may see them."""

from dataclasses import dataclass

from django.db.models import Exists, OuterRef, QuerySet

from governance.models import Budget, Cost, Portion
from governance.queries.members import has_membership
from governance.queries.splits import Register, published_items
from governance.rules.statement import Item
from governance.rules.statement_files import SCHEME
from grid.models import User
from market.time import Month
from settlement.queries.runs import runs_in_force, visible_runs


def sees_costs(user: User) -> bool:
    if user.sees_everything:
        return True
    return user.is_delegate and has_membership(user)


def visible_costs(user: User) -> QuerySet[Cost]:
    """An analyst sees the costs of the statements that it sees."""
    if sees_costs(user):
        return Cost.objects.all()
    return Cost.objects.filter(Exists(visible_portions(user).filter(cost=OuterRef("pk"))))


def visible_portions(user: User) -> QuerySet[Portion]:
    return Portion.objects.filter(run__in=visible_runs(user))


def billed_portions(user: User) -> QuerySet[Portion]:
    """Those that stand: published, and not corrected."""
    return visible_portions(user).filter(run__in=runs_in_force(SCHEME)).select_related("tso", "run")


def visible_budgets(user: User) -> QuerySet[Budget]:
    columns = ("year", "scope", "kind")
    latest = Budget.objects.order_by(*columns, "-id").distinct(*columns).values("pk")
    budgets = Budget.objects.filter(pk__in=latest).order_by(*columns)
    return budgets if sees_costs(user) else budgets.none()


@dataclass(frozen=True)
class CurrentSplit:
    item: Item
    is_published: bool


def current_split(cost: Cost, month: Month) -> CurrentSplit:
    """As last published; or else as a statement of this month would have it. May refuse."""
    if cost.pk and (earlier := published_items().get(str(cost))):
        return CurrentSplit(earlier[-1], is_published=True)
    month = max(month, Month.of(cost.incurred_on))
    return CurrentSplit(Register().item(cost, month), is_published=False)
