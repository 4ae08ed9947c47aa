"""Telling all TSOs of fallbacks (Art 3(10)), and of demands beyond an area's offer (Art 3(9))."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.urls import reverse

from afrr.files.demands import iso_second
from afrr.models import Excess, Fallback
from afrr.queries.inputs import seconds
from afrr.queries.platform import Platform
from grid import queries as registry
from grid.acts import Act
from grid.models import TakeBack
from grid.operations.mail import addresses, queue_mail
from market.errors import RefusedError
from market.fixed import to_decimal
from market.horizon import require_near
from market.time import iso_period, iso_utc, market_date, period_of

# Nobody knows when a silent TSO will be back. Art 3(10) counts up to this as temporary.
_EXPECTED = timedelta(minutes=30)


def _tell_all(platform: Platform, subject: str, body: str, act: Act, key: str = "") -> None:
    analysts = registry.analysts_of(each.tso.code for each in platform.members.values())
    recipients = addresses([*registry.operators(), *analysts])
    queue_mail(
        recipients, subject=subject, body=body, path=reverse("afrr-live"), key=key, now=act.at
    )


def _from(moment: datetime) -> str:
    return (
        f"First validity period: {iso_period(period_of(moment))}\n"
        f"First cycle: {iso_second(seconds(moment))}"
    )


def _who(platform: Platform, areas: Sequence[str]) -> str:
    return "TSOs and LFC areas: " + ", ".join(f"{platform.members[a].tso} ({a})" for a in areas)


def take_out(
    platform: Platform,
    areas: Sequence[str],
    *,
    cause: str,
    start: datetime,
    end: datetime | None = None,
    act: Act,
) -> None:
    expected_end = end or start + _EXPECTED
    for area in areas:
        member = platform.members[area]
        fallback = Fallback.objects.create(
            area=member.area,
            tso=member.tso,
            cause=cause,
            start=start,
            expected_end=expected_end,
            end=end,
            recorded_at=act.at,
            recorded_by=act.user,
        )
        act.record("began aFRR fallback", fallback, cause=cause, start=start, end=end)
    until = f"Back since.\n{_from(end)}" if end else f"Estimated end: {iso_utc(expected_end)}"
    body = f"Cause: {cause}\n{_who(platform, areas)}\n{_from(start)}\n{until}"
    _tell_all(platform, f"aFRR fallback: {', '.join(areas)}", body, act)


def bring_back(
    platform: Platform, fallbacks: Sequence[Fallback], *, at: datetime, act: Act
) -> None:
    for fallback in fallbacks:
        fallback.end = at
        fallback.save(update_fields=["end"])
        act.record("ended aFRR fallback", fallback, end=at)
    areas = [each.area.code for each in fallbacks]
    body = f"The exchange has resumed.\n{_who(platform, areas)}\n{_from(at)}"
    _tell_all(platform, f"aFRR restored: {', '.join(areas)}", body, act)


@transaction.atomic
def record_fallback(area: str, *, cause: str, start: datetime, end: datetime, act: Act) -> None:
    """One that the live platform did not see."""
    act.require_operator()
    platform = Platform.on(market_date(start))
    if area not in platform.members:
        raise RefusedError(f"{area} does not take part on {market_date(start)}.")
    if end <= start:
        raise RefusedError("The end must be after the start.")
    require_near(end, act.at)
    take_out(platform, [area], cause=cause, start=start, end=end, act=act)


def tell_of_take_back(fallback: Fallback, entry: TakeBack, act: Act) -> None:
    body = f"{entry.by} gave this reason: {entry.reason}\n\n{entry.consequences[0]}"
    _tell_all(Platform.on(market_date(fallback.start)), f"Taken back: {entry.subject}", body, act)


def note_excess(
    platform: Platform, area: str, direction: str, *, offered_kw: int, additional_kw: int, act: Act
) -> None:
    """Mailed once for each area, direction and quarter-hour; the notice keeps the most."""
    sizes = {"offered_kw": offered_kw, "additional_kw": additional_kw}
    excess, is_new = Excess.objects.get_or_create(
        area=platform.members[area].area,
        period=period_of(act.at),
        direction=direction,
        defaults={"first_at": act.at, **sizes},
    )
    if is_new:
        body = (
            f"{_who(platform, [area])}\nIt asks for {to_decimal(additional_kw, 3)} MW {direction} "
            f"beyond the {to_decimal(offered_kw, 3)} MW that it offered.\n{_from(act.at)}"
        )
        _tell_all(platform, f"aFRR: {area} asks for more than it offered", body, act)
        act.record("reported aFRR demand beyond the offer", area, direction=direction, **sizes)
    elif additional_kw > excess.additional_kw:
        Excess.objects.filter(pk=excess.pk).update(**sizes)
