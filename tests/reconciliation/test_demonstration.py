from datetime import UTC, datetime

import pytest

from market.time import Month
from reconciliation.operations.reconciling import check_ready
from reconciliation.queries.cases import open_cases
from reconciliation.queries.completeness import Completeness
from settlement.fskar.models import Preliminary
from tests.support import world
from tieline.demo import data, submissions

FEBRUARY = Month(2025, 2)


@pytest.mark.parametrize(("day", "complete"), [(1, 0), (4, 2)])
def test_the_running_month_gets_cases_and_the_last_stays_ready(person, day, complete):
    world.import_files(data.month_files(FEBRUARY))
    for username in ("operator", "fr-analyst", "es-analyst", "ch-analyst", "sk-analyst"):
        person(username)
    submissions.add(datetime(2025, 3, day, 9, tzinfo=UTC))
    assert [case.border for case in open_cases()] == ["CH→FR", "PL→SK"]
    check_ready(FEBRUARY)
    assert Completeness(FEBRUARY).shortfalls == []
    assert len(Preliminary.objects.first().days) == (complete or len(FEBRUARY.days))
