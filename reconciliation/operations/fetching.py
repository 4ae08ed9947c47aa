"""Fetching prices from the Transparency Platform. A reply with anything new is a submission."""

import logging
import time
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac

from formats import kinds
from formats.reading import Source
from grid.acts import Act
from grid.attempts import alone
from grid.db import lock
from grid.operations.dated import INPUTS_LOCK
from market.errors import RefusedError
from market.series import Key, Series
from market.time import as_array, market_date
from reconciliation.models import Channel, LastFetch, Submission
from reconciliation.operations.submitting import carry_out
from reconciliation.queries.fetching import days_to_fetch, questions
from reconciliation.queries.plans import Parcel, plan_for, printable, unpacked
from reconciliation.rules.wording import when
from reconciliation.transparency import (
    FetchError,
    Platform,
    Question,
    RateLimitError,
    UnavailableError,
    WrongTokenError,
)
from web.templatetags.figures import moment

log = logging.getLogger(__name__)

MOST_DAYS = 400
_MOST_FAILURES_IN_A_ROW = 3
# Redis hands a task to another worker after an hour.
_MOST_SCHEDULED_SECONDS = 30 * 60


@dataclass
class Fetched:
    submissions: list[Submission] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def fetch_on_schedule(act: Act) -> None:
    """Fetch for the open months, unless there is no token or the platform has refused it."""
    is_refused = LastFetch.objects.filter(refused_token_hmac=_token_hmac()).exists
    if not settings.TRANSPARENCY_TOKEN or is_refused():
        return
    try:
        fetched = fetch(*days_to_fetch(act.at), most_seconds=_MOST_SCHEDULED_SECONDS, act=act)
    except RefusedError as error:
        fetched = Fetched(problems=[str(error)])
    for problem in fetched.problems:
        log.warning("Fetching prices: %s", problem)


def fetch(
    first_day: date,
    last_day: date,
    *,
    kind_names: Collection[str] = (),
    codes: Collection[str] = (),
    most_seconds: float = float("inf"),
    act: Act,
) -> Fetched:
    """Fetch the prices of these days: of all kinds, zones and blocks, unless some are named.

    Call it outside a transaction. Each reply is stored by itself, so no file waits for a call.
    """
    act.require_operator()
    if not settings.TRANSPARENCY_TOKEN:
        raise RefusedError("Set TIELINE_TRANSPARENCY_TOKEN first. Without it nothing is fetched.")
    if not 0 <= (last_day - first_day).days < MOST_DAYS:
        raise RefusedError(f"Give from 1 to {MOST_DAYS} days, the first one first.")
    try:
        platform = Platform(settings.TRANSPARENCY_URL, settings.TRANSPARENCY_TOKEN)
    except RefusedError as error:
        raise RefusedError(f"Check TIELINE_TRANSPARENCY_URL. {error}") from None
    asked, notes = questions(first_day, last_day, market_date(act.at))
    asked = [each for each in asked if not kind_names or each.kind.name in kind_names]
    if unknown := sorted({*codes} - {each.code for each in asked}):
        raise RefusedError(f"There is nothing to fetch for {', '.join(unknown)} on these days.")
    asked = [each for each in asked if not codes or each.code in codes]
    if not asked:
        raise RefusedError("There is nothing to fetch: no area is registered, or it is too early.")
    with alone("fetching prices") as is_alone:
        if not is_alone:
            raise RefusedError("Another fetch is under way. Try again when it has ended.")
        if last := LastFetch.objects.filter(paused_until__gt=timezone.now()).first():
            raise RefusedError(
                f"The platform has had too many requests. Wait until {moment(last.paused_until)}."
            )
        fetched, outcome = Fetched(notes=[] if codes else notes), LastFetch(pk=1, at=act.at)
        _ask_all(platform, asked, fetched, outcome, time.monotonic() + most_seconds)
        outcome.problems = fetched.problems
        outcome.save()
    return fetched


def _token_hmac() -> str:
    return salted_hmac("refused token", settings.TRANSPARENCY_TOKEN, algorithm="sha256").hexdigest()


def _ask_all(
    platform: Platform, asked: list[Question], fetched: Fetched, outcome: LastFetch, ends: float
) -> None:
    failures = 0
    for number, question in enumerate(asked):
        if failures >= _MOST_FAILURES_IN_A_ROW or time.monotonic() > ends:
            fetched.problems.append(f"Requests left for the next fetch: {len(asked) - number}.")
            return
        try:
            reply = platform.reply_to(question)
        except WrongTokenError as error:
            outcome.refused_token_hmac = _token_hmac()
            fetched.problems.append(f"{error} Check TIELINE_TRANSPARENCY_TOKEN.")
            return
        except RateLimitError as error:
            outcome.paused_until = error.until
            fetched.problems.append(f"{error} Nothing is fetched until {moment(error.until)}.")
            return
        except FetchError as error:
            failures = failures + 1 if isinstance(error, UnavailableError) else 0
            fetched.problems.append(printable(f"{question}: {error}"))
        else:
            failures = 0
            _take(question, reply, fetched)


def _take(question: Question, reply: Source | None, fetched: Fetched) -> None:
    """Store a reply, and note which of the periods asked for it does not cover."""
    parcel, lacking = reply and _parcel(question, reply), as_array(question.periods)
    if parcel and (parcel.faults or parcel.reading.series):
        # A fetch takes minutes, and a receipt bears the time at which its own reply came.
        if submission := _store(parcel, Act.of_system()):
            fetched.submissions.append(submission)
        if parcel.faults:
            fetched.problems.append(f"{question}: The reply is refused. {parcel.faults[0]}")
            return
        lacking = np.setdiff1d(lacking, parcel.reading.series[question.code,].periods)
    if len(lacking):
        fetched.notes.append(
            f"{question.kind.title}, {question.code}: none yet for {when(lacking)}."
        )


def _parcel(question: Question, reply: Source) -> Parcel:
    """Read a reply, and keep the days that were asked for: another request has the others."""
    option = "block" if question.kind is kinds.IMBALANCE_PRICES else "zone"
    parcel = unpacked(question.kind.name, reply, {option: question.eic})

    def asked_for(found: dict[Key, Series]) -> dict[Key, Series]:
        # There is at most one series. The reader may have named it after the block's area.
        part = next((each.during(question.periods) for each in found.values()), None)
        return {(question.code,): part} if part else {}

    series, stages = asked_for(parcel.reading.series), asked_for(parcel.reading.stages)
    return replace(parcel, reading=replace(parcel.reading, series=series, stages=stages))


@transaction.atomic
def _store(parcel: Parcel, act: Act) -> Submission | None:
    """Store nothing for a repeat. Values tell, as every reply has an id and a time of its own."""
    lock(INPUTS_LOCK)
    plan = plan_for(parcel, None, act.at, is_fetched=True)
    if parcel.faults:
        earlier = Submission.objects.filter(channel=Channel.FETCH, kind=parcel.reading.kind)
        is_new = not earlier.filter(
            file_name=parcel.reading.source.name, faults__0=parcel.faults[0]
        ).exists()
    else:
        is_new = any(each.new or each.changed for each in plan.effects)
    return carry_out(plan, channel=Channel.FETCH, sender=None, act=act) if is_new else None
