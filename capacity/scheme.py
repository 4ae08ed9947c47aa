"""The capacity market, as a scheme."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import Q

from capacity.declaration import DECLARATION
from capacity.estimator import CapacityEstimator
from capacity.explainer import CapacityExplainer
from capacity.files import evidence, workbook
from capacity.models import MarketBorder, MarketZone
from capacity.operations.money import settle_days, settle_month
from capacity.queries import money
from capacity.queries.checks import warnings_of
from capacity.queries.days import days_of, published
from capacity.reviewer import CapacityReviewer
from capacity.views import money_panels
from grid.days import compiled_months
from grid.models import User
from market.errors import RefusedError
from market.time import Month, day_of
from settlement import schemes
from settlement.models import Position, Run
from settlement.queries.audience import months_until_leaving
from settlement.rules.checks import DraftWarning
from settlement.rules.workbooks import Workings
from settlement.schemes import Scheme, Step
from web.templatetags import figures

_has_zone = months_until_leaving(lambda tso_id: MarketZone.objects.current().filter(tso=tso_id))
_months_with_auctions = compiled_months(published)


class CapacityMarket(Scheme):
    code = DECLARATION.code
    title = DECLARATION.title
    legal_basis = "Articles 33 and 41 of Regulation (EU) 2017/2195"
    steps = (Step("Settling the days", settle_days), Step("Packing the evidence", settle_month))
    reviewer = CapacityReviewer()
    estimator = CapacityEstimator()
    explainer = CapacityExplainer()
    dated_facts = (MarketZone, MarketBorder)

    def audience(self, user: User) -> Q:
        """The analysts of TSOs that have a zone in the market, or had in the run's month."""
        return super().audience(user) & _has_zone(user.tso_id)

    def months_with_data(self) -> list[Month]:
        return _months_with_auctions()

    def check_start(self, month: Month) -> None:
        days = days_of(month)
        if not (days.cleared or days.outstanding):
            raise RefusedError(f"The capacity market has no day to settle in {month.name}.")

    def changes_since(self, run: Run) -> list[str]:
        days = days_of(run.month)
        latest = money.latest_bases(days.cleared)
        found = money.differences(money.bases_of(run), latest)
        added = [e.day for e in days.cleared if e.pk in found.get("clearings", [])]
        changed = {("Auction", day) for day in [*added, *days.outstanding]}
        changed |= {(f"Day-ahead prices of {e[0]}", day_of(e[1])) for e in found.get("prices", [])}
        costs = {each[0] for each in found.get("costs", [])}
        changed |= {("Curtailment costs", day) for day in latest if str(day) in costs}
        return [f"{name}, {figures.day(day)}" for name, day in sorted(changed)]

    def warnings(self, run: Run) -> Iterable[DraftWarning]:
        return warnings_of(run)

    def files(self, run: Run) -> dict[str, bytes]:
        return dict(self.each_file(run))

    def each_file(self, run: Run) -> Iterator[tuple[str, bytes]]:
        return evidence.pack_files(
            basis.money(run.edition) for basis in money.bases_of(run).values()
        )

    def workings(self, position: Position) -> Workings:
        run = position.run
        days = (basis.money(run.edition) for basis in money.bases_of(run).values())
        return workbook.workings(money.month_of(run), days, position.party.code)

    def run_panels(self, run: Run) -> dict[str, Any]:
        return money_panels.of_run(run)

    def position_panels(self, position: Position, *, own: bool) -> dict[str, Any]:
        return money_panels.of_position(position, own=own)


def register() -> None:
    schemes.register(CapacityMarket())
