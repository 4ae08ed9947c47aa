"""Searching a month for findings, keeping them in step with its values, and answering them."""

import json
import logging
from dataclasses import asdict
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
from django.core.exceptions import PermissionDenied
from django.db import transaction

from formats import kinds
from grid import queries as grid
from grid.acts import Act
from grid.attempts import attempt_with_pauses
from grid.db import lock
from grid.models import FrequencyDuty
from grid.operations.mail import addresses, queue_mail
from market.errors import RefusedError
from market.fixed import MISSING, Ints, TooLargeError, to_scaled
from market.series import Series
from market.time import Month, as_array, day_periods, market_date, start_of
from market.version import __version__
from reconciliation.models.submissions import key_text
from reconciliation.published import open_months
from reconciliation.queries.basis import current_inputs, inputs_of
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from settlement.fskar.declaration import FSKAR
from settlement.fskar.models import Finding, FindingAnswer, FindingSearch, FindingState
from settlement.fskar.queries import findings as queries
from settlement.fskar.queries.results import basis_of
from settlement.fskar.rules import findings as rules
from settlement.fskar.signals import finding_opened
from settlement.models import Publication, Run, RunState
from settlement.operations.keeping import keep
from settlement.queries.runs import latest_published, runs_of

log = logging.getLogger(__name__)

MOST_REASON_CHARACTERS = 10_000
# Files come in bursts. What arrives within this time of a search waits for the next minute's.
_PAUSE = timedelta(seconds=10)

Fields = dict[str, Any]  # of a Finding, as far as the search gives them


class SearchError(Exception):
    """The rules could not search these values. The message is for users."""


def _search(month: Month, inputs: Inputs, periods: Ints, edition: int | None) -> list[Fields]:
    try:
        found = rules.find(inputs, periods, edition)
    except TooLargeError as error:
        raise SearchError(f"Some values are too large to be searched: {error}") from None
    except Exception as error:  # findings are advice, so a fault of theirs must stop no month
        log.exception("The search of %s for findings failed", month)
        raise SearchError("The search failed. The server's log has the cause.") from error
    return [_fields(each, inputs) for each in found]


def _fields(found: rules.Finding, inputs: Inputs) -> Fields:
    span, margin = found.span, Finding.MARGIN_PERIODS
    parties = _parties_by_tso(found, inputs)
    sent, _ = rules.sent_and_expected(inputs, found, margin)
    return {
        "kind": found.kind.name,
        "key": key_text(found.key),
        "cause": found.cause.value,
        "why": found.why,
        "first_period": span.start,
        "stop_period": span.stop,
        "energy_kwh": min(found.energy_kwh, 2**63 - 1),
        "moved_cents": min(to_scaled(found.eur, 2), 2**63 - 1),
        "effects_cents": found.effects_cents,
        "tsos": sorted(parties),
        "parties": parties,
        "sent": _with_nulls(sent, range(span.start - margin, span.stop + margin)),
        "expected": _with_nulls(found.expected, span),
    }


def _with_nulls(series: Series, periods: range) -> list[int | None]:
    return [None if each == MISSING else each for each in series.at(as_array(periods))[0].tolist()]


def _parties_by_tso(found: rules.Finding, inputs: Inputs) -> dict[str, list[str]]:
    """Map each TSO that sends the finding's series to its parties."""
    layout = Layout(inputs.registry, as_array(found.span))
    rows = [
        row
        for row in inputs.registry.areas
        if len(layout.periods[layout.stretch(row.valid_from, row.valid_to)])
    ]
    if found.kind == kinds.FREQUENCY:
        duties = FrequencyDuty.objects.during(start_of(found.span.start), start_of(found.span.stop))
        tsos = set(duties.values_list("tso__code", flat=True))
    elif found.kind.is_border:
        tsos = {row.tso for row in rows if row.area in found.key}
    else:
        tsos = {
            row.tso for row in rows if row.area in inputs.registry.areas_in_zone(found.bidding_zone)
        }
    return {tso: sorted({row.party for row in rows if row.tso == tso}) for tso in sorted(tsos)}


def found_in_run(run: Run) -> list[Fields]:
    """Search a run's own inputs, once. Raises SearchError.

    The result is kept with the run and not as findings, because no TSO may see a draft.
    """

    def search() -> list[bytes]:
        periods = as_array(run.month.periods)
        try:
            kept = {"found": _search(run.month, inputs_of(basis_of(run)), periods, run.edition)}
        except SearchError as error:
            return [json.dumps({"error": str(error)}).encode()]
        return [json.dumps(kept).encode()]

    result = json.loads(b"".join(keep(run, f"findings-{__version__}.json", search).parts()))
    if "error" in result:
        raise SearchError(result["error"])
    found: list[Fields] = result["found"]
    return found


def months_due(now: datetime) -> list[Month]:
    """List the months whose findings are not those of their latest values."""
    return [month for month in queries.months_to_search(now) if not queries.is_searched(month, now)]


def attempt_search(month: Month, *, act: Act) -> None:
    """Search a month in a worker, unless another worker is at it, or has only just finished."""
    is_recent = FindingSearch.objects.filter(
        first_day=month.first_day, searched_at__range=(act.at - _PAUSE, act.at)
    ).exists()
    if not is_recent:
        with attempt_with_pauses(f"searching {month.name} for findings", act.at) as this:
            if this.may_start:
                search_month(month, act=act)


def attempt_run_search(run_id: int, *, act: Act) -> None:
    """Search a draft in a worker, so that neither its page nor its publication has to."""
    if run := Run.objects.filter(pk=run_id, state=RunState.DRAFT).first():
        with attempt_with_pauses(f"searching {run} for findings", act.at) as this:
            if this.may_start:
                try:
                    found_in_run(run)
                except SearchError as error:
                    log.warning("%s: %s", run, error)


@transaction.atomic
def search_month(month: Month, *, act: Act) -> None:
    """Bring a month's findings up to date, unless they are. It holds up no file and no run."""
    act.require_operator()
    lock(f"search {month}")
    # If values arrive meanwhile, the month never has this stamp again, and is searched once more.
    stamp = queries.search_stamp(month, act.at)
    if FindingSearch.objects.filter(first_day=month.first_day, stamp=stamp).exists():
        return
    search = FindingSearch(month.first_day, stamp, act.at, len(month.days))
    try:
        if run := latest_published(FSKAR, month):
            found = found_in_run(run)
        else:
            inputs = current_inputs(month)[1]
            days = _ended_days_with_meters(month, inputs, act.at)
            search.day_count = len(days)
            periods = np.array([p for day in days for p in day_periods(day)], dtype=np.int64)
            found = _search(month, inputs, periods, None)
    except SearchError as error:
        search.error = str(error)  # and the findings stay as they were
    else:
        _store(month, found, act)
    search.save()


def _ended_days_with_meters(month: Month, inputs: Inputs, now: datetime) -> list[date]:
    """Select days even if they have gaps or open cases, so that one late TSO hides no fault."""
    meters = inputs.of(kinds.METERS).values()
    ended = [day for day in month.days if day < market_date(now)]
    return [day for day in ended if any(each.during(day_periods(day)) for each in meters)]


def lock_findings(month: Month) -> None:
    lock(f"findings {month}")


def _store(month: Month, found: list[Fields], act: Act) -> None:
    lock_findings(month)
    stored = Finding.objects.filter(first_day=month.first_day)
    first = Publication.objects.filter(run__in=runs_of(FSKAR, month)).first()
    stored.update(review_deadline=(deadline := first.review_deadline if first else None))
    unmatched = list(stored)
    for fields in found:
        seen = Finding(first_day=month.first_day, review_deadline=deadline, **fields)
        if earlier := same_finding(seen, unmatched):
            unmatched.remove(earlier)
            _update(earlier, fields, act)
        else:
            seen.found_at = act.at
            seen.save()
            act.record("opened finding", seen, cause=seen.cause, when=seen.when, eur=str(seen.eur))
            _announce(seen, act)
    for finding in unmatched:
        if not finding.closed_at:
            finding.state, finding.closed_at = FindingState.CLOSED, act.at
            finding.save(update_fields=["state", "closed_at"])
            act.record("closed finding", finding)


def same_finding(seen: Finding, stored: list[Finding]) -> Finding | None:
    """Find the stored finding that a search has seen again. Its span and cause may have changed."""
    candidates = [
        each
        for each in stored
        if each.periods_shared_with(seen) and (each.cause == seen.cause or not each.closed_at)
    ]
    return max(
        candidates,
        key=lambda e: (not e.closed_at, e.cause == seen.cause, e.periods_shared_with(seen)),
        default=None,
    )


def _update(finding: Finding, fields: Fields, act: Act) -> None:
    was_open, answered_by = finding.state == FindingState.OPEN, {*finding.answered_by}
    vars(finding).update(fields, closed_at=None)
    save_with_answers(finding)
    has_lost_answers = not answered_by <= {*finding.answered_by}
    if finding.state == FindingState.OPEN and (has_lost_answers or not was_open):
        act.record("reopened finding", finding, when=finding.when, eur=str(finding.eur))
        _announce(finding, act)


def save_with_answers(finding: Finding) -> None:
    """Save a finding with the state that its answers give it. The caller holds `lock_findings`."""
    finding.answered_by = queries.tsos_that_answered(finding, queries.answers_of(finding))
    if not finding.closed_at:
        is_answered = queries.is_answered(finding, finding.answered_by)
        finding.state = FindingState.ANSWERED if is_answered else FindingState.OPEN
    finding.save()


def _announce(finding: Finding, act: Act) -> None:
    """Write to the TSOs concerned, but not about old months, as after an import of history."""
    finding_opened.send(Finding, finding=finding, act=act)
    if finding.month in open_months(act.at):
        queue_mail(
            addresses(grid.analysts_of(sorted({*finding.tsos} - {*finding.answered_by}))),
            subject=f"Probably wrong in {finding.month.name}: {finding.title}",
            body=f"{finding.when}. {finding.why} At stake: {finding.eur:,} EUR.\n\n"
            "Send corrected values, or answer that these are right.",
            path=finding.get_absolute_url(),
            key=f"finding {finding.pk} {market_date(act.at)}",
            now=act.at,
        )


@transaction.atomic
def answer(finding: Finding, *, reason: str, version: str | None = None, act: Act) -> FindingAnswer:
    """Say for the user's TSO that the values are right. `version` is that of the finding shown."""
    user = act.person
    if not (user.is_analyst and user.tso and user.tso.code in finding.tsos):
        raise PermissionDenied("Only an analyst of a TSO concerned answers a finding.")
    if not 0 < len(reason := reason.strip()) <= MOST_REASON_CHARACTERS:
        raise RefusedError(f"Give a reason, of at most {MOST_REASON_CHARACTERS:,} characters.")
    lock_findings(finding.month)
    finding.refresh_from_db()
    if finding.closed_at:
        raise RefusedError("The values no longer show this finding, so it needs no answer.")
    queries.version_of(finding).require_seen(version)
    outline = asdict(finding.outline)
    own = queries.answers_of(finding).filter(tso=user.tso)
    if repeat := own.filter(reason=reason, outline_json=outline).first():
        return repeat
    given = FindingAnswer.objects.create(
        finding=finding, tso=user.tso, user=user, at=act.at, reason=reason, outline_json=outline
    )
    save_with_answers(finding)
    act.record("answered finding", finding, reason=reason, when=finding.when, eur=str(finding.eur))
    return given
