"""What can be taken back on the aFRR platform. Its queries skip such rows, so none is added."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Max, Min, QuerySet
from django.urls import reverse

from afrr.models import BidList, CapacityPart, Day, DemandStretch, Fallback, Upload
from afrr.operations import notices
from afrr.queries.bids import standing_lists
from afrr.queries.visible import for_all_tsos, visible_uploads
from afrr.rules import gates
from grid.acts import Act
from grid.db import lock
from grid.mistakes import Mistake, Plan
from grid.models import User
from market.errors import RefusedError
from market.time import day_of, market_date, period_of
from settlement.queries.runs import published_month_warnings
from web.templatetags.figures import moment

_LOCK = "afrr take-backs"


def _results(first: date, last: date) -> Iterator[str]:
    """Say what becomes of the results that rest on these days."""
    days = sorted(set(Day.objects.filter(day__range=(first, last)).values_list("day", flat=True)))
    if days:
        yield f"Computed days that must be computed again: {len(days)}."
    yield from published_month_warnings("afrr", days)


def _span(first: date, last: date) -> str:
    return f"on {first}" if first == last else f"from {first} to {last}"


def _bids(upload: Upload, act: Act) -> list[str]:
    own = set(BidList.objects.filter(upload=upload).values_list("period", "area_id"))
    if not own:
        return ["It changed no bids. Its document's revision no longer counts."]
    first, last = min(own)[0], max(own)[0]
    if not act.is_operator and act.at > gates.tso_gate(first):
        raise RefusedError("The gate for some of its bids has closed. Ask an operator.")
    others = standing_lists().filter(period__range=(first, last)).exclude(upload=upload)
    later, earlier = (
        own & set(others.filter(**side).values_list("period", "area_id"))
        for side in ({"upload__gt": upload.pk}, {"upload__lt": upload.pk})
    )
    counts = {
        "go back to the earlier list": len(earlier - later),
        "are left with no bids": len(own - earlier - later),
        "keep a later list, which may repeat its bids": len(later),
    }
    days = day_of(first), day_of(last)
    lines = [
        f"Quarter-hours of an area {_span(*days)} that {text}: {count:,}."
        for text, count in counts.items()
        if count
    ]
    return [*lines, *_results(*days)]


def _parts(upload: Upload, act: Act) -> list[str]:
    parts = CapacityPart.objects.filter(upload=upload)
    first, stop = parts.aggregate(Min("first_period"), Max("stop_period")).values()
    if not act.is_operator and first <= period_of(act.at):
        raise RefusedError("A quarter-hour of its parts has started. Ask an operator.")
    days = day_of(first), day_of(stop - 1)
    arcs = sorted(set(parts.values_list("area__code", "neighbour__code")))
    return [
        f"The limits of {', '.join(map('→'.join, arcs))} {_span(*days)} are worked out without "
        "its parts. Those that it replaced count again.",
        *_results(*days),
    ]


def _demands(upload: Upload, act: Act) -> list[str]:
    stretches = DemandStretch.objects.filter(upload=upload)
    first, last = stretches.aggregate(Min("day"), Max("day")).values()
    areas = sorted(set(stretches.values_list("area__code", flat=True)))
    return [
        f"Its demands of {', '.join(areas)} {_span(first, last)} no longer count. Those that it "
        "replaced count again.",
        "A cycle that is left with no demand stops its day from being computed.",
        *_results(first, last),
    ]


class WrongUpload(Mistake[Upload]):
    kind = "afrr-upload"
    model = Upload

    def visible(self, user: User) -> QuerySet[Upload]:
        return visible_uploads(user)

    def may(self, row: Upload, user: User) -> bool:
        return user.is_analyst and row.tso_id == user.tso_id

    def lock(self, row: Upload) -> None:
        lock(_LOCK)

    def url(self, row: Upload) -> str:
        return reverse("afrr-uploads")

    def plan(self, row: Upload, act: Act) -> Plan:
        describe = {"bids": _bids, "capacity": _parts, "demands": _demands}[row.kind]
        return Plan(describe(row, act))


class WrongFallback(Mistake[Fallback]):
    kind = "afrr-fallback"
    model = Fallback

    def visible(self, user: User) -> QuerySet[Fallback]:
        return for_all_tsos(user, Fallback.objects.all())

    def objection(self, row: Fallback) -> str:
        return "" if row.end else "It is still going on, and ends with the area's next demand."

    def lock(self, row: Fallback) -> None:
        lock(_LOCK)

    def name(self, row: Fallback) -> str:
        return f"the {row} from {moment(row.start)}"

    def url(self, row: Fallback) -> str:
        return reverse("afrr-live")

    def plan(self, row: Fallback, act: Act) -> Plan:
        lines = [
            f"{row.area} counts as taking part from {moment(row.start)} to {moment(row.end)}, and "
            "needs a demand in each of those cycles.",
            *_results(market_date(row.start), market_date(row.end or row.start)),
            "The platform's TSOs get an e-mail.",
        ]
        return Plan(lines, lambda entry: notices.tell_of_take_back(row, entry, act))
