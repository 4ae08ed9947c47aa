"""The demonstration's reviews: one that corrects a month, and one that is open."""

from datetime import datetime, timedelta
from decimal import Decimal

from grid.acts import Act
from grid.models import User
from market.time import PERIOD, period_of
from settlement.models import ReviewRequest, Run
from settlement.operations import reviews
from settlement.queries.previews import Question

_PERIODS = 8


def act_after(username: str, run: Run, days: int) -> Act:
    at = run.publication.published_at + timedelta(days=days, hours=1)
    return Act(User.objects.get(username=username), at)


def ask(run: Run, subject: str, *, more_mwh: str, reason: str, act: Act) -> ReviewRequest:
    start = run.month.start + timedelta(days=11, hours=17)
    periods = range(period_of(start), period_of(start) + _PERIODS)
    held = run.scheme.reviewer.typed(run, subject, periods).splitlines()
    typed = "\n".join(str(Decimal(value) + Decimal(more_mwh)) for value in held)
    question = Question(subject, start, start + _PERIODS * PERIOD, typed)
    return reviews.ask(run, question, reason=reason, act=act)


def accept_a_wrong_meter(run: Run) -> datetime:
    """Returns when it was accepted."""
    reason = "One circuit was left out of the border's total while its meter was replaced."
    request = ask(
        run, "meters/PL/CZ", more_mwh="31.25", reason=reason, act=act_after("pl-analyst", run, 4)
    )
    reviews.take_up(request, act=act_after("operator", run, 5))
    reviews.answer(
        request,
        agrees=True,
        text="Our check meter shows the same.",
        act=act_after("cz-analyst", run, 6),
    )
    reviews.accept(request, act=(accepted := act_after("operator", run, 7)))
    return accepted.at


def open_one(run: Run) -> None:
    reason = "These are substitute values. The meter's own have since been read out on site."
    ask(
        run,
        "meters/ES/FR/Vic-Baixas",
        more_mwh="12.4",
        reason=reason,
        act=act_after("es-analyst", run, 3),
    )
