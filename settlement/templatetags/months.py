from django import template
from django.utils import timezone

from market.time import Month
from settlement.queries.months import MonthRow
from settlement.schemes import Scheme

register = template.Library()


@register.simple_tag
def month_without_runs(scheme: Scheme, month: Month) -> MonthRow:
    """Describe a month that has no run, as the list of months does."""
    return MonthRow(scheme, month, timezone.now(), [])
