"""The check before publishing: a draft's warnings, and who has accepted them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property

from django.urls import reverse

from grid import queries as grid
from grid.models import User
from settlement.models import Acceptance, Position, Run, RunState
from settlement.queries.runs import acceptances_of, runs_in_force
from settlement.rules.checks import DraftWarning, largest_first, listed, unusual_totals
from web.versions import Version

_PAST_MONTHS = 12


@dataclass(frozen=True)
class Check:
    """A run's warnings, the largest in euros first."""

    run: Run
    warnings: list[DraftWarning]

    @cached_property
    def version(self) -> Version:
        """Name the warnings and not the run, so that settling the same inputs again keeps it."""
        facts, counts = {}, Counter[str]()
        for each in self.warnings:
            counts[each.title] += 1
            label = each.title + (f" ({counts[each.title]})" if counts[each.title] > 1 else "")
            facts[label] = f"“{each.summary}”"
        return Version(facts, sorted(each.id for each in self.warnings))

    @cached_property
    def acceptances(self) -> list[Acceptance]:
        return list(acceptances_of(self.run))

    @cached_property
    def unaccepted(self) -> dict[User, list[DraftWarning]]:
        """Map each person who has approved the run to the warnings that they have not accepted."""
        latest = {each.approval_id: each.warning_ids for each in self.acceptances}
        return {
            approval.user: [w for w in self.warnings if w.id not in latest.get(approval.pk, ())]
            for approval in self.run.approvals.select_related("user")
            if approval.user
        }

    @property
    def approvers(self) -> list[User]:
        """List the people whose approval covers every warning that there is now."""
        return [user for user, warnings in self.unaccepted.items() if not warnings]


def check_of(run: Run, changed_inputs: Sequence[str] | None = None) -> Check:
    """Check a draft. For a published run, return the warnings that it was published with.

    `changed_inputs` is the scheme's `changes_since`, for a caller that has already asked for it.
    """
    if run.state == RunState.PUBLISHED:
        return accepted_check(run)
    if changed_inputs is None:
        changed_inputs = run.scheme.changes_since(run)
    if run.corrects and changed_inputs:
        # A correction's own values differ from the stored ones too, but they are the newer ones.
        late = run.scheme.changes_since(run.corrects)
        changed_inputs = [name for name in changed_inputs if name in late]
    found = [*run.scheme.warnings(run), *_against_past_months(run), *_newer_data(changed_inputs)]
    return Check(run, largest_first(found))


def accepted_check(run: Run) -> Check:
    """Return the warnings that the run's latest approval accepted."""
    last = acceptances_of(run).last()
    return Check(run, last.warnings if last else [])


def _newer_data(changed_inputs: Sequence[str]) -> Iterator[DraftWarning]:
    if changed_inputs:
        text = f"The run does not use the latest of: {listed(changed_inputs, most=20)}."
        yield DraftWarning("newer_data", "There is data newer than the run", text)


def _against_past_months(run: Run) -> Iterator[DraftWarning]:
    in_force = runs_in_force(run.scheme_code)
    past = in_force.filter(first_day__lt=run.first_day).values_list("pk", flat=True)
    positions = Position.objects.filter(statement_id__in=[run.pk, *past[:_PAST_MONTHS]])
    by_month: dict[date, dict[str, Decimal]] = defaultdict(dict)
    for first_day, party, amount_eur in positions.values_list(
        "statement__run__first_day", "party__code", "amount_eur"
    ):
        by_month[first_day][party] = amount_eur
    totals_eur = by_month.pop(run.first_day, {})
    for party, warning in unusual_totals(
        totals_eur, list(by_month.values()), shares_costs=run.scheme.shares_costs
    ):
        url = reverse("position", args=[run.pk, party]) if party in totals_eur else ""
        yield replace(warning, url=url)


def must_acknowledge(now: datetime) -> bool:
    """Say whether a caller has to name the version of the warnings that it accepts."""
    return grid.parameters().at("acknowledge_warnings", now) == "on"
