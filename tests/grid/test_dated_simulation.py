"""Random dated changes, through the real operations, against a plain list of days."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby

import pytest
from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from afrr.models import Participation
from afrr.operations.terms import set_participation
from capacity.models import MarketZone
from capacity.operations.terms import set_zone
from formats.records import ParameterRecord
from grid.models import Area, Block, Membership, Parameter, Party, Tso, Zone
from grid.operations import registry
from grid.operations.importing import RegistryImport
from grid.operations.previews import carry_out, rehearse
from market.errors import RefusedError
from market.time import midnight
from tests.support.world import SYSTEM

# The clocks go back in these days. The last one stands for all days after it.
DAYS = [date(2025, 10, 22) + timedelta(days=n) for n in range(9)]
NAME, DEFAULT = "ramp_minutes", "10"
RAMPS, ROLES, ALPHAS = (DEFAULT, "5", "7"), ("both", "netting", None), (0, 1, None)
FACTS = {"ramp": (Parameter, "value"), "role": (Participation, "platforms")}
FACTS |= {"alpha": (MarketZone, "alpha")}

days = st.integers(0, len(DAYS) - 1)
ends = st.sampled_from(["next change", "next change", "for ever"]) | days


def stop_of(held, first, end, default=None):
    """Walk day by day until something else holds."""
    if end == "for ever":
        return len(held)
    if end != "next change":
        return end
    counting = [default if each is None else each for each in held]
    stop = first
    while stop < len(held) and counting[stop] == counting[first]:
        stop += 1
    return stop


class DatedFacts(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.held = {fact: [None] * len(DAYS) for fact in FACTS}
        self.rows = set()
        self.area, self.zone = Area.objects.get(), Zone.objects.get()
        self.owner = {"tso": Tso.objects.get(), "party": Party.objects.get()}

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    def change(self, fact, value, first, end, operation):
        held = self.held[fact]
        stop = stop_of(held, first, end, DEFAULT if fact == "ramp" else None)
        stop_day, replace_later = DAYS[end] if isinstance(end, int) else None, end == "for ever"
        if stop <= first:
            with pytest.raises(RefusedError, match="must end after it starts"):
                operation(stop_day, replace_later)
            return
        was, held[first:stop] = list(held), [value] * (stop - first)
        shown = rehearse(lambda: operation(stop_day, replace_later))
        carry_out(lambda: operation(stop_day, replace_later), version=shown.version.id)
        reached = [any(e.reaches_moment(midnight(day)) for e in shown.changes) for day in DAYS]
        assert reached == [old != new for old, new in zip(was, held, strict=True)]

    @rule(value=st.sampled_from(RAMPS), first=days, end=ends)
    def set_a_parameter(self, value, first, end):
        def operation(stop_day, replace_later):
            when = {
                "valid_from": midnight(DAYS[first]),
                "valid_to": stop_day and midnight(stop_day),
            }
            registry.set_parameter(
                name=NAME, value=value, **when, replace_later=replace_later, act=SYSTEM
            )

        self.change("ramp", value, first, end, operation)

    @rule(role=st.sampled_from(ROLES), first=days, end=ends)
    def join_or_leave_afrr(self, role, first, end):
        def operation(stop_day, replace_later):
            when = {"first_day": DAYS[first], "stop_day": stop_day, "replace_later": replace_later}
            set_participation(self.area, platforms=role or "", **when, act=SYSTEM)

        self.change("role", role, first, end, operation)

    @rule(alpha=st.sampled_from(ALPHAS), first=days, end=ends)
    def join_or_leave_the_capacity_market(self, alpha, first, end):
        values = {}
        if alpha is not None:
            values = self.owner | {"country": "EE", "alpha": Decimal(alpha), "takes_part": True}

        def operation(stop_day, replace_later):
            when = {"first_day": DAYS[first], "stop_day": stop_day, "replace_later": replace_later}
            set_zone(self.zone, **values, **when, act=SYSTEM)

        self.change("alpha", alpha, first, end, operation)

    @rule(inside=days, at=days)
    def end_a_parameter(self, inside, at):
        held = self.held["ramp"]
        if not (row := Parameter.objects.at(midnight(DAYS[inside])).first()):
            return
        if len(set(held[min(inside, at) : max(inside, at) + 1])) > 1:  # a day of another entry
            with pytest.raises(RefusedError, match="This entry"):
                registry.end(row, valid_to=midnight(DAYS[at]), act=SYSTEM)
            return
        registry.end(row, valid_to=midnight(DAYS[at]), act=SYSTEM)
        stop = stop_of(held, at, "next change", DEFAULT)
        held[at:stop] = [None] * (stop - at)

    @rule(rows=st.dictionaries(days, st.sampled_from(RAMPS), min_size=1, max_size=4))
    def import_a_list(self, rows):
        records = [ParameterRecord(NAME, midnight(DAYS[n]), value) for n, value in rows.items()]
        RegistryImport(None, None, SYSTEM).parameters(records)
        held, was = self.held["ramp"], list(self.held["ramp"])
        for first, value in sorted(rows.items()):
            stop = stop_of(was, first, "next change", DEFAULT)
            held[first:stop] = [value] * (stop - first)

    @invariant()
    def each_run_of_equal_days_is_one_row_and_no_row_is_lost(self):
        everything = set()
        for fact, (model, field) in FACTS.items():
            expected = []
            for value, run in groupby(enumerate(self.held[fact]), lambda pair: pair[1]):
                numbers = [n for n, _ in run]
                end = midnight(DAYS[numbers[-1] + 1]) if numbers[-1] + 1 < len(DAYS) else None
                expected += [(midnight(DAYS[numbers[0]]), end, value)] * (value is not None)
            rows = model.objects.order_by("valid").values_list(
                "valid", field, "id", "superseded_at"
            )
            assert [
                (on.lower, on.upper, value) for on, value, _, gone in rows if not gone
            ] == expected
            everything |= {(fact, *row[:3]) for row in rows}
        assert self.rows <= everything
        self.rows = everything


@pytest.mark.django_db
def test_dated_changes_agree_with_a_day_by_day_model():
    area, zone, tso, party, block = (
        model.objects.create(code="EE") for model in (Area, Zone, Tso, Party, Block)
    )
    place = {"tso": tso, "party": party, "block": block, "zone": zone}
    registry.set_membership(area=area, valid_from=midnight(DAYS[0]), **place, act=SYSTEM)
    assert Membership.objects.count() == 1
    run_state_machine_as_test(
        DatedFacts, settings=settings(max_examples=15, stateful_step_count=25)
    )
