"""aFRR, as a scheme."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import Q, QuerySet

from afrr.declaration import DECLARATION
from afrr.estimator import AfrrEstimator
from afrr.explainer import AfrrExplainer
from afrr.files import evidence, workbook
from afrr.models import CongestionShare, Participation, SetLimit
from afrr.operations.settling import collect_days, compute_days, settle_days
from afrr.queries.checks import warnings_of
from afrr.queries.days import changed_inputs, days_of, operating_days
from afrr.queries.inputs import standing_demands
from afrr.reviewer import AfrrReviewer
from afrr.rules.inputs import in_parallel
from afrr.views import panels
from grid.days import compiled_months
from grid.models import BorderTerm, Membership, User
from grid.timelines import Change
from market.errors import RefusedError
from market.time import Month
from settlement.models import Position, Run
from settlement.queries.audience import months_until_leaving
from settlement.rules.checks import DraftWarning
from settlement.rules.workbooks import Workings
from settlement.schemes import Scheme, Step
from web.templatetags import figures

_months_with_demands = compiled_months(standing_demands)


@months_until_leaving
def _takes_part(tso_id: Any) -> QuerySet[Participation]:
    areas = Membership.objects.current().filter(tso=tso_id).values("area")
    terms: QuerySet[Participation] = Participation.objects.current()
    return terms.filter(area__in=areas)


class Afrr(Scheme):
    code = DECLARATION.code
    title = DECLARATION.title
    legal_basis = "Articles 21 and 50(1) of Regulation (EU) 2017/2195"
    steps = (
        Step("Collecting the days", collect_days),
        Step("Optimising the cycles", compute_days),
        Step("Packing the evidence", settle_days),
    )
    reviewer = AfrrReviewer()
    estimator = AfrrEstimator()
    explainer = AfrrExplainer()
    dated_facts = (Participation, CongestionShare, SetLimit, Membership, BorderTerm)

    def is_reached(self, run: Run, change: Change) -> bool:
        """The registry matters only for areas that take part, and for borders between them."""
        areas = []
        if change.model is Membership:
            areas = [change.subject["area"]]
        elif change.model is BorderTerm:
            areas = [change.subject["border"].area, change.subject["border"].neighbour]
        members = Participation.objects.during(run.month.start, run.month.end)
        is_in_month = super().is_reached(run, change)
        return is_in_month and all(members.filter(area=area).exists() for area in areas)

    def audience(self, user: User) -> Q:
        """The analysts of TSOs that take part, or did in the run's month or later."""
        return super().audience(user) & _takes_part(user.tso_id)

    def months_with_data(self) -> list[Month]:
        return _months_with_demands()

    def check_start(self, month: Month) -> None:
        if not operating_days(month):
            raise RefusedError(f"No area takes part in the aFRR platform in {month.name}.")

    def changes_since(self, run: Run) -> list[str]:
        days = days_of(run)
        others = sorted({each.day for each in days} ^ set(operating_days(run.month)))
        changed = [(name, each.day) for each in days for name in changed_inputs(each)]
        changed += [("Members", day) for day in others]
        return [f"{name}, {figures.day(day)}" for name, day in changed]

    def warnings(self, run: Run) -> Iterable[DraftWarning]:
        return warnings_of(run)

    def files(self, run: Run) -> dict[str, bytes]:
        return dict(self.each_file(run))

    def each_file(self, run: Run) -> Iterator[tuple[str, bytes]]:
        days = days_of(run)
        inputs = ((each.day, each.read_snapshot().inputs) for each in days)
        for files in in_parallel(lambda each: evidence.day_files(*each), inputs):
            yield from files.items()
        settled = [each.settled for each in days]
        yield "in/parties.csv", evidence.parties_csv(settled)
        for name, content in evidence.results(settled).items():
            yield f"out/{name}", content

    def workings(self, position: Position) -> Workings:
        days = (each.settled for each in days_of(position.run))
        return workbook.workings(days, position.party.code)

    def run_panels(self, run: Run) -> dict[str, Any]:
        return panels.of_run(run)

    def position_panels(self, position: Position, *, own: bool) -> dict[str, Any]:
        return panels.of_position(position, own=own)
