"""Starting a run, and taking it through its scheme's steps."""

import logging
from collections.abc import Sequence
from dataclasses import asdict

from django.db import transaction

from grid.acts import Act
from grid.attempts import attempt, forget
from grid.db import lock, queue_on_commit
from grid.models import Party
from grid.outages import is_outage
from market.errors import RefusedError
from market.time import Month
from market.version import __version__
from settlement import schemes
from settlement.models import Answer, Line, Position, Run, RunState, Statement
from settlement.queries.reviews import awaiting_correction
from settlement.queries.runs import latest_published, runs_of
from settlement.rules.statements import PositionDraft

log = logging.getLogger(__name__)

_MOST_DEATHS = 5


class AlreadyPublishedError(RefusedError):
    def __init__(self, run: Run) -> None:
        super().__init__(f"{run.month.name} is published, and only an accepted review changes it.")
        self.run = run


def lock_month(scheme_code: str, month: Month) -> None:
    lock(f"month {scheme_code} {month}")


@transaction.atomic
def start_run(scheme_code: str, month: Month, *, act: Act) -> Run:
    """A month's run; or, once it is published, a correction for its accepted reviews.

    If one is under way already, that is the run.
    """
    act.require_operator()
    lock_month(scheme_code, month)
    last = runs_of(scheme_code, month).first()
    if last and last.state == RunState.RUNNING:
        return last
    published = latest_published(scheme_code, month)
    accepted = list(awaiting_correction(scheme_code, month))
    if not published:
        schemes.get(scheme_code).check_start(month)
    elif not accepted:
        raise AlreadyPublishedError(published)
    run = Run.objects.create(
        scheme_code=scheme_code,
        first_day=month.first_day,
        number=last.number + 1 if last else 1,
        corrects=published,
        program_version=__version__,
        edition=schemes.get(scheme_code).newest_edition,
        started_at=act.at,
        started_by=act.user,
    )
    Answer.objects.bulk_create(
        Answer(run=run, request=request, proposal=request.proposal) for request in accepted
    )
    act.record("started run", run, reviews=accepted)
    queue_step(run.pk)
    return run


def queue_step(run_id: int) -> None:
    queue_on_commit("settlement.tasks.advance_run", run_id)


def attempt_step(run_id: int, *, act: Act) -> None:
    """As `advance`, but a run on which workers keep dying fails, so that nobody waits for ever."""
    if not (run := Run.objects.filter(pk=run_id, state=RunState.RUNNING).first()):
        return
    key = f"run {run.pk}, step {run.steps_done}"
    with attempt(key, most_deaths=_MOST_DEATHS, now=act.at) as this:
        if this.may_start:
            advance(run_id, act=act)
        elif this.is_hopeless:
            _give_up(run, this.deaths, act)
            forget(key)


@transaction.atomic
def _give_up(run: Run, deaths: int, act: Act) -> None:
    error = (
        f"The worker died on each of {deaths} tries of “{run.step_title}”, perhaps for lack of "
        "memory. Once that is mended, settle the month again."
    )
    stuck = Run.objects.filter(pk=run.pk, state=RunState.RUNNING, steps_done=run.steps_done)
    if stuck.update(state=RunState.FAILED, error=error):
        act.record("finished run", run, state=RunState.FAILED)


@transaction.atomic
def advance(run_id: int, *, act: Act) -> None:
    """Do the run's next step, unless it has none or another worker is at it."""
    running = Run.objects.filter(pk=run_id, state=RunState.RUNNING)
    if not (run := running.select_for_update(skip_locked=True, no_key=True).first()):
        return
    try:
        with transaction.atomic():
            positions = run.scheme.steps[run.steps_done].work(run)
            if positions is not None:
                _store_statement(run, positions)
    except schemes.IncompleteError as error:
        run.state, run.missing = RunState.INCOMPLETE, [asdict(each) for each in error.missing]
    except Exception as error:
        if is_outage(error):
            raise  # The machine is in trouble, not the run: it will be resumed.
        log.exception("%s failed", run)
        run.state, run.error = RunState.FAILED, str(error) or type(error).__name__
    else:
        run.steps_done += 1
        if positions is not None:
            run.state = RunState.DRAFT
    run.save(update_fields=["state", "steps_done", "missing", "error"])
    if run.state == RunState.RUNNING:
        queue_step(run.pk)
    else:
        act.record("finished run", run, state=run.state)


def finish(run: Run, *, act: Act) -> Run:
    """Take a run through its remaining steps in this process, with no worker."""
    while run.state == RunState.RUNNING:
        advance(run.pk, act=act)
        run.refresh_from_db()
    return run


def _store_statement(run: Run, drafts: Sequence[PositionDraft]) -> None:
    shared_cost_eur = run.scheme.shared_cost_eur(run)
    if sum((draft.amount_eur for draft in drafts), shared_cost_eur):
        raise ArithmeticError("The statement does not add up.")
    statement = Statement.objects.create(run=run, shared_cost_eur=shared_cost_eur)
    party_ids = dict(Party.objects.values_list("code", "id"))
    positions = Position.objects.bulk_create(
        Position(
            statement=statement,
            party_id=party_ids[draft.party],
            tsos=list(draft.tsos),
            amount_eur=draft.amount_eur,
            annex_json=[row.to_json() for row in draft.annex],
        )
        for draft in drafts
    )
    Line.objects.bulk_create(
        Line(position=position, **vars(line))
        for position, draft in zip(positions, drafts, strict=True)
        for line in draft.lines
    )
