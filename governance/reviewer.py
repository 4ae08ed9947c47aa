"""What review and correction need to know of shared costs.

A cost's amount is the committee's decision, so a review can change only its keys.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from formats import numbers
from formats.declared import read_list
from formats.reading import ReadError, Source
from governance.models import Consumption
from governance.operations.costs import corrected_basis
from governance.queries import splits
from governance.rules import cells
from governance.rules.cost_files import TSOS
from governance.rules.statement import Basis, Item, Key, Patch, key_differences
from grid.acts import Act
from grid.models import User
from grid.operations.dated import assign
from market.errors import refusing
from market.fixed import MILLICENTS_PER_CENT, to_decimal, trimmed
from market.time import Month, as_array, midnight
from reconciliation.rules.changes import Change
from settlement.models import Run
from settlement.rules.statements import PositionDraft
from settlement.schemes import CALCULATION, LATE, Causes, Proposed, Reviewer

_CONSUMPTION = "consumption/"


@dataclass(frozen=True)
class KeyChange(Change):
    """`kind` is the unit, and `key` the words that name it."""

    @property
    def name(self) -> str:
        return ", ".join(self.key)

    @property
    def unit(self) -> str:
        return self.kind


def _facts(basis: Basis) -> Iterator[tuple[tuple[str, ...], str]]:
    for item in basis.items:
        yield ("EUR", "Cost", item.cost), str(to_decimal(item.amount_cents, 2))
        for tso, key in item.keys.items():
            role = f"appointed {key.appointed_tso}" if key.appointed_tso else "member"
            role = "participating" if key.participating else role
            yield ("MWh", f"Consumption of {tso}", item.cost), f"{key.consumption_mwh:f}"
            yield ("", f"Standing of {tso}", item.cost), f"{role} in {key.country}"
        for tso, cents in item.billed_cents.items():
            yield ("EUR", f"Billed before to {tso}", item.cost), str(to_decimal(cents, 2))
    yield from ((("", f"Party of {tso}"), party) for tso, party in basis.parties.items())


def changes_between(before: Basis, after: Basis, month: Month) -> list[Change]:
    old, new, periods = dict(_facts(before)), dict(_facts(after)), as_array(month.periods)
    count = len(periods)
    return [
        KeyChange(key[0], key[1:], periods, [old.get(key, "")] * count, [new.get(key, "")] * count)
        for key in old | new
        if old.get(key) != new.get(key)
    ]


def late_patch(run: Run) -> Patch:
    register = splits.Register()
    found = {
        item.cost: key_differences(item, splits.reread(item, run.month, register))
        for item in run.split.basis.items
    }
    return {cost: changes for cost, changes in found.items() if changes}


def _read_keys(run: Run) -> dict[str, list[tuple[Item, Key]]]:
    """By subject: the keys that the run itself read, for each TSO and each figure it had."""
    found = defaultdict(list)
    for item in run.split.basis.items:
        for key in item.keys.values():
            if key.read_on:
                found[key.tso, key.consumption_mwh].append((item, key))
    return {
        f"{_CONSUMPTION}{tso}/{min(key.read_on for _, key in uses)}": uses
        for (tso, _), uses in sorted(found.items())
    }


def _proposed_mwh(tso: str, typed: str, upload: Source | None) -> str:
    with refusing(ValueError, ReadError):
        if upload:
            rows = read_list(TSOS, upload)
            values = [row.record.consumption_mwh for row in rows if row.record.tso == tso]
        else:
            values = [
                v for v in map(numbers.parse_number, typed.strip().splitlines()) if v is not None
            ]
        if len(values) != 1:
            raise ValueError(f"Give one value: the yearly consumption of {tso}, in MWh.")
        if not numbers.scale(cells.consumption_mwh(values[0]), 3)[1] or values[0] >= 10**12:
            raise ValueError("Give the consumption in MWh, with three decimals at most.")
    return f"{trimmed(values[0]):f}"


class CostReviewer(Reviewer):
    cause_titles = ("Keys", "Costs")
    causes_explained = (
        "“Keys” is the change of members and consumption, on the costs that both runs have. "
        "“Costs” is what only one of them has."
    )
    values_help = "The yearly consumption, in MWh."

    def subjects(self, run: Run, user: User) -> dict[str, str]:
        own = user.tso.code if user.tso else ""
        found = sorted(_read_keys(run).items(), key=lambda each: each[1][0][1].tso != own)
        late = {LATE: "Members and consumption, as the registry now has them"}
        return (late if user.is_operator else {}) | {
            subject: f"Consumption of {uses[0][1].tso}, as on {subject.rpartition('/')[2]}"
            for subject, uses in found
        }

    def typed(self, run: Run, subject: str, periods: range) -> str:
        uses = _read_keys(run).get(subject)
        return f"{uses[0][1].consumption_mwh:f}" if uses else ""

    def late_values(self, run: Run, periods: range) -> Proposed:
        return late_patch(run)

    def given_values(
        self, run: Run, subject: str, periods: range, typed: str, upload: Source | None
    ) -> Proposed:
        uses = _read_keys(run)[subject]
        value = _proposed_mwh(uses[0][1].tso, typed, upload)
        return {item.cost: {key.tso: {"consumption_mwh": value}} for item, key in uses}

    def changes(self, run: Run, proposed: Proposed) -> list[Change]:
        basis = run.split.basis
        return changes_between(basis, basis.patched([proposed]), run.month)

    def neighbours(self, run: Run, subject: str, proposed: Proposed | None) -> set[str]:
        """A TSO is asked to confirm what another says of its consumption."""
        return {key.tso for _, key in _read_keys(run).get(subject, [])}

    def recompute(self, run: Run, proposals: Sequence[Proposed]) -> Sequence[PositionDraft]:
        return corrected_basis(run, list(proposals)).positions()

    def corrected_periods(self, before: Run, after: Run, subject: str) -> set[int]:
        changes = changes_between(before.split.basis, after.split.basis, after.month)
        tso = subject.removeprefix(_CONSUMPTION).rpartition("/")[0]
        if subject not in (CALCULATION, LATE):
            changes = [each for each in changes if each.key[0] == f"Consumption of {tso}"]
        return set(after.month.periods) if changes else set()

    def causes(self, before: Run, after: Run) -> Causes:
        old, new = before.split.basis, after.split.basis.in_edition(after.edition)
        in_both = {item.cost for item in old.items} & {item.cost for item in new.items}
        keys, costs = defaultdict[str, int](int), defaultdict[str, int](int)
        for sign, basis in ((1, old), (-1, new)):  # what a party pays is negative on a statement
            for item, tso, owed in basis.portions():
                part = keys if item.cost in in_both else costs
                part[basis.parties[tso]] += sign * sum(owed.values()) * MILLICENTS_PER_CENT
        return Causes(changes_between(old, new, after.month), dict(keys), dict(costs))

    def adopt(self, run: Run, act: Act) -> None:
        """The corrected consumption replaces the figure that it was read from."""
        keys = {item.cost: item.keys for item in run.split.basis.items}
        for answer in run.answers.exclude(request__subject=LATE).select_related("proposal"):
            for cost, changes in (answer.proposal.values if answer.proposal else {}).items():
                for tso in changes.keys() & keys[cost].keys():
                    _adopt(keys[cost][tso], f"Corrected by {answer.request}", act)


def _adopt(key: Key, source: str, act: Act) -> None:
    rows = Consumption.objects.at(midnight(date.fromisoformat(key.read_on)))
    for row in rows.filter(tso__code=key.tso).exclude(consumption_mwh=key.consumption_mwh):
        values = {"consumption_mwh": key.consumption_mwh, "source": source}
        subject = {"tso": row.tso}
        assign(
            Consumption, subject, values, valid_from=row.valid_from, valid_to=row.valid_to, act=act
        )
