"""What a review would do, before anything is stored."""

import hashlib
import json
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.core.exceptions import PermissionDenied

from formats.reading import Source
from grid.acts import Act
from market.errors import RefusedError
from market.time import PERIOD_SECONDS, period_of
from settlement.models import Run
from settlement.queries.reviews import deadline_for
from settlement.queries.runs import latest_published
from settlement.rules.comparing import totals_eur
from settlement.rules.deadlines import is_in_time
from settlement.schemes import CALCULATION, Proposed
from web.templatetags.figures import day


@dataclass(frozen=True)
class Question:
    subject: str
    start: datetime
    end: datetime
    typed: str = ""
    upload: Source | None = None


@dataclass(frozen=True)
class Preview:
    run: Run
    subject_name: str
    proposed: Proposed | None
    totals_eur: dict[str, Decimal]  # empty where no values are proposed

    @property
    def fingerprint(self) -> str:
        """Tells whether what is sent is what was previewed."""
        return hashlib.sha256(json.dumps([self.run.pk, self.proposed]).encode()).hexdigest()


def in_force(run: Run) -> Run:
    """A review is always of the month's latest published figures."""
    if not (published := latest_published(run.scheme_code, run.month)):
        raise RefusedError(f"{run.month.name} is not published, so there is nothing to review.")
    return published


def subjects(run: Run, act: Act) -> dict[str, str]:
    if not act.person.handles_data:
        raise PermissionDenied("Only analysts and operators ask for reviews.")
    return {CALCULATION: "The calculation"} | run.scheme.reviewer.subjects(run, act.person)


def periods_of(run: Run, question: Question) -> range:
    if any(moment.timestamp() % PERIOD_SECONDS for moment in (question.start, question.end)):
        raise RefusedError("Periods start and end on a quarter of an hour.")
    periods, month = range(period_of(question.start), period_of(question.end)), run.month.periods
    if not periods:
        raise RefusedError("The end must be after the start.")
    # A schedule just outside the month shapes its first or last ramp.
    if periods.start < month.start - 1 or periods.stop > month.stop + 1:
        raise RefusedError(f"The periods must lie in {run.month.name}.")
    return periods


def check_deadline(run: Run, question: Question, now: datetime) -> date:
    deadline = deadline_for(run, question.subject, periods_of(run, question))
    if is_in_time(now, deadline):
        return deadline
    message = f"The review deadline was {day(deadline)} ({deadline}), 24:00 market time."
    if is_in_time(now, own := run.publication.review_deadline):
        message += f" Only figures that a correction changed can be reviewed until {day(own)}."
    raise RefusedError(message)


def preview(run: Run, question: Question, act: Act) -> Preview:
    reviewer, periods = run.scheme.reviewer, periods_of(run, question)
    if not (name := subjects(run, act).get(question.subject)):
        raise RefusedError(f"{run} has no input {question.subject}.")
    if question.typed and question.upload:
        raise RefusedError("Either type the values or upload them, not both.")
    if question.subject == CALCULATION:
        if question.typed or question.upload:
            raise RefusedError("To propose values, choose the series that they are for.")
        return Preview(run, name, None, {})
    proposed = reviewer.propose(run, question.subject, periods, question.typed, question.upload)
    totals = totals_eur(reviewer.recompute(run, [proposed])) if proposed else {}
    return Preview(run, name, proposed, totals)
