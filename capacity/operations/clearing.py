"""Clearing a day: freeze its inputs, solve it twice, and publish all or nothing."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from django.db import DatabaseError, connection, transaction
from django.db.models import F

from capacity.models import Clearing, ClearingState, Fallback, StoredBid
from capacity.models.clearings import keep_json
from capacity.operations import fallbacks
from capacity.operations.forecasts import make_forecast
from capacity.operations.storing import MARKET_LOCK, written
from capacity.queries.inputs import DayInputs, standing_bids
from capacity.queries.phases import Phase, Phases
from capacity.queries.terms import Market
from capacity.rules import limits, packing
from capacity.rules.model import Auction, name_order
from capacity.rules.results import Outcome
from capacity.rules.terms import Terms
from grid.acts import Act
from grid.db import lock, queue_on_commit
from invoicing.queries.restores import is_in_lost_time
from market.errors import RefusedError
from market.time import market_date
from market.version import __version__
from web.templatetags.figures import moment

log = logging.getLogger(__name__)
MOST_TRIES = 3  # a day that kills its worker must end in a fallback, not in a loop
MOST_SECONDS = 1500
_RUN_LOCKS = 7  # the first half of the key of each run's advisory lock


class MissingInputsError(RefusedError):
    def __init__(self, lines: list[str]) -> None:
        super().__init__("\n".join(["Inputs are missing, and none is taken as zero.", *lines]))
        self.lines = lines


def queue(pk: int) -> None:
    queue_on_commit("capacity.tasks.clear_day", pk)


def _order_of_receipt(bids: Sequence[StoredBid]) -> tuple[int, ...]:
    """Give each bid its place: by upload, and within one by name, whatever its rows' order."""
    ordered = sorted(bids, key=lambda each: (each.upload_id, name_order(each.name), each.tso_id))
    places = {each.pk: place for place, each in enumerate(ordered, 1)}
    return tuple(places[each.pk] for each in bids)


@transaction.atomic
def start(
    day: date, *, act: Act, has_exchange: bool = True, time_limit_s: int | None = None
) -> Clearing:
    """Freezes the inputs, and queues the rest."""
    act.require_operator()
    lock(MARKET_LOCK)
    phases = Phases(Market(), [day], act.at)
    terms = phases.market.on(day)
    if cause := phases.firm(day) or (not terms.members and f"The market does not run on {day}."):
        raise RefusedError(cause)
    if phases.of(day) == Phase.OPEN:
        raise RefusedError(f"The gate for {day} is open until {moment(terms.gate)}.")
    if not has_exchange and phases.of(day) != Phase.FALLBACK:
        raise RefusedError("Only a fallback does without exchange.")
    if time_limit_s is not None and not 1 <= time_limit_s <= MOST_SECONDS:
        raise RefusedError(f"The time limit is from 1 to {MOST_SECONDS:,} seconds.")
    if (inputs := DayInputs(terms)).gaps:
        raise MissingInputsError(list(map(str, inputs.gaps)))
    forecast, bids = make_forecast(day, act=act), list(standing_bids(terms))
    auction = replace(inputs.auction(forecast, bids), received=_order_of_receipt(bids))
    frozen = {
        "auction": packing.as_json(auction if has_exchange else auction.without_exchange()),
        "bid_ids": [each.pk for each in bids],
        "series_ids": [row.pk for row in inputs.rows],
    }
    clearing = Clearing.objects.create(
        day=day,
        number=phases.runs[day].number + 1 if day in phases.runs else 1,
        terms_json=replace(terms, time_limit_s=time_limit_s or terms.time_limit_s).as_json(),
        forecast=forecast,
        inputs=keep_json(frozen),
        notes=inputs.notes,
        has_exchange=has_exchange,
        program_version=__version__,
        edition=auction.edition,
        started_at=act.at,
        started_by=act.user,
    )
    act.record("started capacity auction", clearing, bids=len(bids), has_exchange=has_exchange)
    queue(clearing.pk)
    return clearing


@transaction.atomic
def start_due(act: Act) -> None:
    """Each day whose gate has closed and which has not ended, once."""
    lock(MARKET_LOCK)
    days = [market_date(act.at) + timedelta(days=n) for n in (0, 1)]
    phases = Phases(Market(), days, act.at)
    for day in (day for day in days if phases.of(day) == Phase.CLOSED):
        if is_in_lost_time(phases.market.on(day).gate):
            continue  # its result may be known already, and rest on bids that are lost
        try:
            start(day, act=act)
        except MissingInputsError as error:
            fallbacks.start(phases.market.on(day), Fallback.Cause.INPUTS, error.lines, act)


@contextmanager
def _claimed(pk: int, *, wait: bool) -> Iterator[bool]:
    """The session's lock: no transaction stays open for the solver, and a death frees it."""
    take = "true FROM pg_advisory_lock" if wait else "pg_try_advisory_lock"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {take}(%s, %s)", [_RUN_LOCKS, pk])
        is_ours = cursor.fetchone()[0]
    try:
        yield is_ours
    finally:
        if is_ours:
            with suppress(DatabaseError), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s, %s)", [_RUN_LOCKS, pk])


def _solved(auction: Auction, terms: Terms) -> Outcome:
    from capacity.rules import checking, solving  # loads HiGHS

    gap_percent = float(terms.gap_percent)
    outcome = solving.solve(auction, gap_percent=gap_percent, time_limit_s=terms.time_limit_s)
    if faults := checking.faults(auction, outcome.result):
        raise solving.SolverError(f"The result broke its checks: {' '.join(faults[:5])}")
    return outcome


def work(pk: int, *, act: Act | None = None, wait: bool = False) -> None:
    """Unless the run has ended, or another worker is at it; `wait` waits for that worker.

    With no `act`, the run ends at the time when it does.
    """
    running = Clearing.objects.filter(pk=pk, state=ClearingState.RUNNING)
    with _claimed(pk, wait=wait) as is_ours:
        if not (is_ours and running.update(tries=F("tries") + 1)):
            return
        clearing = running.get()
        error = _solve_what_is_left(clearing)
        _end(pk, error, act or Act.of_system())


def _solve_what_is_left(clearing: Clearing) -> str:
    """What went wrong, if anything."""
    # Loading and publishing can kill a worker too. A day that is solved gets one more try.
    if clearing.tries > MOST_TRIES + bool(clearing.alone_file_id):
        return f"The worker stopped {clearing.tries - 1} times while it solved the day."
    auctions = {"outcome_file": clearing.auction, "alone_file": clearing.auction.without_exchange()}
    for field, auction in auctions.items():
        if getattr(clearing, f"{field}_id"):
            continue
        try:
            is_same = field == "alone_file" and not clearing.has_exchange
            outcome = clearing.outcome if is_same else _solved(auction, clearing.terms)
        except DatabaseError:
            raise
        except Exception as error:  # whatever it is, the fallback has to start
            log.exception("The %s failed", clearing)
            return str(error) or type(error).__name__
        with transaction.atomic():
            setattr(clearing, field, keep_json(packing.as_json(outcome)))
            clearing.save(update_fields=[field])
    return ""


@transaction.atomic
def _end(pk: int, error: str, act: Act) -> None:
    lock(MARKET_LOCK)
    if not (clearing := Clearing.objects.filter(pk=pk, state=ClearingState.RUNNING).first()):
        return
    clearing.finished_at = act.at
    if error:
        clearing.state, clearing.error = ClearingState.FAILED, error
        clearing.save()
        fallbacks.start(clearing.terms, Fallback.Cause.SOLVER, [error], act, clearing)
        return
    outcome, result = clearing.outcome, clearing.outcome.result
    clearing.cost_millicents, clearing.gap_percent = result.cost_millicents, outcome.gap_percent
    counts = limits.count_periods(clearing.auction, result)
    clearing.raised_periods, clearing.reached_periods = counts
    if result.shortages:
        clearing.state = ClearingState.SHORT
        clearing.save()
        lines = fallbacks.shortage_lines(result.shortages)
        fallbacks.start(clearing.terms, Fallback.Cause.SHORTAGE, lines, act, clearing)
    else:
        _publish(clearing, Fallback.Ending.CLEARED, act)


def _publish(clearing: Clearing, ending: str, act: Act, note: str = "") -> None:
    clearing.state, clearing.published_at = ClearingState.PUBLISHED, act.at
    clearing.save()
    fallbacks.close(clearing.day, ending, act, note)
    act.record("published capacity auction", clearing, gap_percent=clearing.gap_percent)
    lines = ["Its prices and allocations are firm."]
    if clearing.raised_periods:
        lines.append(f"The limit was raised on {', '.join(clearing.raised_periods)}.")
    lines += fallbacks.shortage_lines(clearing.outcome.result.shortages)
    subject = f"The capacity auction of {clearing.day} is published"
    fallbacks.tell_members(clearing.terms, subject, "\n".join(lines), act)


@transaction.atomic
def accept_shortage(clearing: Clearing, *, note: str, act: Act) -> None:
    """Publishes a result that leaves demand uncovered."""
    fallbacks.require_open(clearing.day, act)
    clearing.refresh_from_db()
    if clearing.state != ClearingState.SHORT:
        raise RefusedError(f"Run {clearing.number} has no result with a shortage.")
    _publish(clearing, Fallback.Ending.ACCEPTED, act, written(note, "how the rest is covered"))


def clear(day: date, *, act: Act, **options: Any) -> Clearing:
    """Start to end, in this process."""
    clearing = start(day, act=act, **options)
    work(clearing.pk, act=act, wait=True)
    return Clearing.objects.get(pk=clearing.pk)
