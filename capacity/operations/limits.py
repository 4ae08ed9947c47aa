"""Notices of raises, and changes of the default limit (Art 5(1)(b), (c))."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from django.db import transaction
from django.urls import reverse

from capacity.files.notices import notice_files, percent_of
from capacity.models import Clearing, ClearingState, LimitChange, RaiseNotice
from capacity.operations.fallbacks import tell_members
from capacity.operations.storing import MARKET_LOCK, written
from capacity.queries.inputs import clock_spans
from capacity.queries.limits import standings
from capacity.queries.terms import Market
from capacity.rules import limits
from capacity.rules.results import Raise
from capacity.rules.terms import Arc, arc_name, border_name
from formats import pack
from grid.acts import Act, require_sender
from grid.db import lock
from grid.models import StoredFile
from grid.operations.mail import queue_mail
from market.errors import RefusedError
from market.fixed import to_decimal, trimmed
from market.horizon import require_near
from market.time import market_date


def raise_lines(clearing: Clearing) -> Iterator[str]:
    by_arc: dict[Arc, list[Raise]] = defaultdict(list)
    for each in clearing.outcome.result.raises:
        by_arc[each.zone, each.neighbour].append(each)
    slots = clearing.auction.slots
    for arc, own in by_arc.items():
        percent = max(percent_of(e.allocated_mw, slots[e.period].capacities[arc].kw) for e in own)
        yield (
            f"{arc_name(arc)}, {clock_spans(each.period for each in own)}: up to "
            f"{max(each.allocated_mw for each in own)} MW and {percent} % of the capacity, against "
            f"a default limit of {_percent(clearing.terms.arcs[arc].limit_bp)}."
        )


def _percent(bp: int) -> str:
    return f"{trimmed(to_decimal(bp, 2))} %"


def _addressed(recipients: Sequence[str]) -> list[str]:
    if not recipients:
        raise RefusedError("Give the e-mail addresses of the regulators.")
    return sorted(set(recipients))


def may_notify(clearing: Clearing, act: Act) -> bool:
    is_member = act.user and act.user.is_analyst and str(act.user.tso) in clearing.terms.member_tsos
    return act.is_operator or bool(is_member)


@transaction.atomic
def notify_raises(
    clearing: Clearing, *, reasons: str, recipients: Sequence[str], act: Act
) -> RaiseNotice:
    require_sender(act)
    lock(MARKET_LOCK)
    if not may_notify(clearing, act):
        raise RefusedError("Your TSO does not take part on that day.")
    if clearing.state != ClearingState.PUBLISHED or not clearing.raised_periods:
        raise RefusedError(f"No raise is published for {clearing.day}.")
    if RaiseNotice.objects.filter(clearing=clearing).exists():
        raise RefusedError(f"The raises of {clearing.day} have been notified.")
    reasons, recipients = written(reasons, "why bids were short"), _addressed(recipients)
    subject = f"Raised limits of cross-zonal capacity for balancing on {clearing.day}"
    lines = [
        f"{subject}, under Art 5(1)(b) of the Baltic methodology. Times are CET/CEST.",
        "\n".join(raise_lines(clearing)),
        f"Why bids were short in the importing zone:\n{reasons}",
        "raises.csv has each period, and bids.csv all bids that were available in each zone.\n",
    ]
    text = "\n\n".join(lines)
    file = StoredFile.keep(
        pack.zipped(notice_files(clearing.auction, clearing.outcome.result, text))
    )
    notice = RaiseNotice.objects.create(
        clearing=clearing,
        reasons=reasons,
        recipients=recipients,
        file=file,
        at=act.at,
        user=act.user,
    )
    attachments = {f"raises-{clearing.day}.zip": file}
    queue_mail(recipients, subject=subject, body=text, attachments=attachments, now=act.at)
    act.record("notified raises", clearing, recipients=recipients)
    return notice


@transaction.atomic
def change_default(
    border: Arc, *, first_day: date, recipients: Sequence[str], act: Act
) -> LimitChange:
    """One step, up or back, as the last two weeks allow."""
    act.require_operator()
    lock(MARKET_LOCK)
    market, today, border = Market(), market_date(act.at), (min(border), max(border))
    standing, name = standings(market, today).get(border), border_name(border)
    if standing is None or border not in (terms := market.on(first_day)).arcs:
        raise RefusedError(f"{name} is not a border of the market, now and on {first_day}.")
    if standing.allowed_bp == standing.limit_bp:
        raise RefusedError(
            f"The default limit of {name} stays. It rises after raises in {limits.RAISED_PERCENT} "
            "% of the periods of two weeks, and goes back after two weeks in which it was not "
            "reached. Those weeks follow its last change."
        )
    require_near(first_day, act.at)
    if first_day < today + limits.NOTICE:
        raise RefusedError(
            f"It takes two weeks' notice. Start on {today + limits.NOTICE} or later."
        )
    change = LimitChange.objects.create(
        zone=border[0],
        neighbour=border[1],
        first_day=first_day,
        added_bp=max(standing.allowed_bp - terms.arcs[border].base_limit_bp, 0),
        old_limit_bp=standing.limit_bp,
        new_limit_bp=standing.allowed_bp,
        grounds=standing.grounds,
        recipients=_addressed(recipients),
        at=act.at,
        user=act.user,
    )
    subject = f"The default limit of {name} is {_percent(standing.allowed_bp)} from {first_day}"
    body = (
        f"{subject}, in place of {_percent(standing.limit_bp)}, under Art 5(1)(c) of the Baltic "
        f"methodology. {standing.grounds}"
    )
    queue_mail(change.recipients, subject=subject, body=body, now=act.at)
    tell_members(terms, subject, body, act, path=reverse("capacity-limits"))
    act.record("changed default limit", change, first_day=first_day, bp=standing.allowed_bp)
    return change
