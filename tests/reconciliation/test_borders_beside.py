"""A border that starts or ends with a month has a schedule in the month beside it."""

import pytest

from grid.models import Area, Block, BorderTerm, Membership, Party, Tso
from grid.operations import registry
from grid.operations.dated import assign
from reconciliation.operations.patching import reconcile_patched
from reconciliation.queries.basis import changes_since
from reconciliation.queries.cases import cases_blocking, open_cases
from reconciliation.queries.completeness import Completeness
from settlement.fskar.queries.results import basis_of
from tests.reconciliation.helpers import flows
from tests.support import world
from tests.support.world import MARCH, SYSTEM

BORDER = ("BE", "CH")
LAST = MARCH.periods[-1]


def open_border(start, end=None, codes=BORDER):
    first, second = (Area.objects.get(code=code) for code in codes)
    subject = {"border": registry.border_between(first, second)}
    values = {"leader": first, "is_hvdc": False}
    assign(BorderTerm, subject, values, valid_from=start, valid_to=end, act=SYSTEM)


def schedules(start, count=2, border=BORDER):
    return flows(*[100] * count, start=start, border=border, column="mw")


@pytest.mark.parametrize("case", ["starts after", "ends before", "its area joins after"])
def test_the_month_beside_it_settles_to_the_same_files(case, draft):
    border, first = BORDER, LAST
    if case == "starts after":
        open_border(MARCH.end)
    elif case == "ends before":
        for row in Membership.objects.filter(area__code__in=BORDER):
            place = row.fields_of(("area", *row.VALUES))
            registry.set_membership(**place, valid_from=(MARCH + -1).start, act=SYSTEM)
        open_border(None, MARCH.start)
        first = MARCH.periods[0] - 1
    else:
        new = (model.objects.create(code="XK") for model in (Area, Tso, Block, Party))
        place = dict(zip(("area", "tso", "block", "party"), new, strict=True))
        registry.set_membership(**place, valid_from=MARCH.end, act=SYSTEM)
        open_border(MARCH.start, codes=(border := ("BE", "XK")))
    world.import_files({"schedules.csv": schedules(first, border=border)})
    assert changes_since(basis_of(draft)) == []
    assert Completeness(MARCH).shortfalls == []
    run = world.settle()
    assert run.scheme.files(run) == draft.scheme.files(draft)
    assert reconcile_patched(basis_of(run), {}, act=SYSTEM).month == MARCH  # as a correction does


def test_a_case_about_it_blocks_only_its_own_month(imported, send):
    open_border(MARCH.end)
    assert send("be-analyst", schedules(LAST), "schedules").faults == []
    assert open_cases().count() == cases_blocking(MARCH + 1).count() == 2
    assert world.settle().state == "draft"


@pytest.mark.parametrize(("is_registered", "first"), [(True, LAST - 1), (False, LAST)])
def test_any_other_schedule_on_a_border_outside_the_month_is_still_a_gap(
    is_registered, first, imported
):
    if is_registered:
        open_border(MARCH.end)
    world.import_files({"schedules.csv": schedules(first, count=3)})
    problems = {each["problem"] for each in world.settle().missing}
    assert problems == {"has values, but meters.csv has no such border"}
