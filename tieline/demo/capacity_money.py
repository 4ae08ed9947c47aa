"""The capacity market's day, announced, published, settled and reported."""

from datetime import datetime, timedelta
from decimal import Decimal

from capacity.files.evidence import SCHEME
from capacity.operations import publications_written as written
from capacity.operations.publications import publish_due
from capacity.queries.days import published
from capacity.rules.publications import announcement_due
from capacity.rules.publications_notices import RESERVES, Plan
from grid.acts import Act
from grid.models import User
from market.time import Month
from settlement.operations import publishing, runs


def add(now: datetime) -> None:
    operator, cleared = User.objects.get(username="operator"), published()[0]
    month, act = Month.of(cleared.day), Act(operator, now)
    benefits = (
        "A common market is expected to lower the cost of reserves by more than the day-ahead "
        "market loses, as no Baltic zone can cover its largest incident cheaply on its own."
    )
    plan = Plan(cleared.day, RESERVES, Decimal(45), Decimal(900), benefits)
    written.announce(plan, act=Act(operator, announcement_due(cleared.day) - timedelta(days=9)))
    publish_due(act=Act(None, cleared.terms.gate + timedelta(minutes=5)))
    publish_due(act=Act(None, min(now, month.end + timedelta(hours=9))))
    publishing.publish(runs.finish(runs.start_run(SCHEME, month, act=act), act=act), act=act)
    publish_due(act=Act(None, now))
    assessment = "One day is too short a time to judge by. The limits stay as they are."
    written.submit_report(cleared.day, cleared.day, assessment=assessment, act=act)
