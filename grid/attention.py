"""What needs a user now. Each app registers a source, and the first page lists what they yield."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime

from django.urls import reverse

from grid.memory import remembered
from grid.models import Mail, User
from market.time import market_date


@dataclass(frozen=True)
class Item:
    title: str
    url: str
    detail: str = ""
    due: date | None = None
    is_urgent: bool = False


Source = Callable[[User, datetime], Iterable[Item]]
_sources: list[Source] = []


def source(function: Source) -> Source:
    _sources.append(function)
    return function


def daily_source(function: Source) -> Source:
    """One that asks the clock only for the market day: its items are kept until data changes."""

    @remembered(256, key=lambda user, now: (user.pk, user.role, user.tso_id, market_date(now)))
    def items(user: User, now: datetime) -> list[Item]:
        return list(function(user, now))

    return source(items)


def items_for(user: User, now: datetime) -> list[Item]:
    """Urgent items, then those with no date, which are due now, and then by date."""
    items = [item for each in _sources for item in each(user, now)]
    return sorted(items, key=lambda item: (not item.is_urgent, item.due or date.min))


@source
def _undelivered_mail(user: User, now: datetime) -> Iterator[Item]:
    if user.is_operator and (count := Mail.objects.filter(sent_at=None, tries__gt=0).count()):
        detail = "They are kept, and tried again. Check the mail server."
        yield Item(f"E-mails not delivered: {count}", reverse("mail"), detail, is_urgent=True)
