"""What review and correction need to know of FSkar."""

from collections.abc import Sequence

from formats import kinds
from formats.reading import Source
from grid import queries as grid
from grid.acts import Act
from grid.models import User
from market.errors import RefusedError
from market.fixed import TooLargeError
from market.time import as_array
from reconciliation.models.submissions import key_of
from reconciliation.operations.patching import adopt
from reconciliation.queries.basis import (
    changes_since,
    current_inputs,
    current_versions,
    inputs_of,
    layout_of,
    versions_of,
)
from reconciliation.queries.series import load, with_other_forms
from reconciliation.rules.changes import Change, changes_between
from reconciliation.rules.gaps import GapError
from reconciliation.rules.inputs import Inputs, Registry
from reconciliation.rules.patches import Patch, patched
from reconciliation.rules.subjects import Subject
from settlement.fskar.operations.settling import patches_of
from settlement.fskar.queries.results import basis_of, results_of
from settlement.fskar.rules import comparing, proposals
from settlement.fskar.rules.results import Results, settle
from settlement.models import Run
from settlement.rules.statements import PositionDraft
from settlement.schemes import CALCULATION, LATE, Causes, Proposed, Reviewer


def _inputs(run: Run, *kind_names: str) -> Inputs:
    """With only the series of these kinds, which may be none."""
    basis = basis_of(run)
    only = [kinds.KINDS[name] for name in kind_names if name in kinds.KINDS]
    return inputs_of(basis, only=only) if only else Inputs(basis.registry, {})


def _settled(run: Run, proposals: Sequence[Proposed]) -> Results:
    inputs = patched(inputs_of(basis_of(run)), map(Patch.from_json, proposals))
    try:
        return settle(inputs, as_array(run.month.periods), run.edition)
    except (GapError, TooLargeError) as error:
        raise RefusedError(f"With these values the month cannot be settled.\n{error}") from None


class FskarReviewer(Reviewer):
    def subjects(self, run: Run, user: User) -> dict[str, str]:
        """A TSO's own series come first."""
        basis = basis_of(run)
        hubs = versions_of(basis).filter(kind=kinds.HUB_PRICES.name).values_list("key", flat=True)
        found = proposals.subjects_of(layout_of(basis), sorted(map(key_of, set(hubs))))
        own = {row.area for row in basis.registry.areas if user.tso and row.tso == user.tso.code}
        found.sort(key=lambda subject: not own & set(subject.key[:1]))
        late = {LATE: "Data that has arrived since the run"} if user.is_operator else {}
        return late | {str(subject): subject.name for subject in found}

    def typed(self, run: Run, subject: str, periods: range) -> str:
        if subject == LATE:
            return ""
        parsed = Subject.parse(subject)
        return proposals.as_typed(_inputs(run, parsed.kind), parsed, periods)

    def typed_latest(self, run: Run, subject: str, periods: range) -> str:
        parsed = Subject.parse(subject)
        if parsed.kind not in kinds.KINDS:
            return ""
        own = with_other_forms(kinds.KINDS[parsed.kind], [parsed.stored_key])
        rows = current_versions(periods).filter(own, kind=parsed.kind)
        return proposals.as_typed(Inputs(Registry(), load(rows)), parsed, periods)

    def given_values(
        self, run: Run, subject: str, periods: range, typed: str, upload: Source | None
    ) -> Proposed:
        parsed, month = Subject.parse(subject), run.month.periods
        if parsed.kind != kinds.SCHEDULES.name and not {periods[0], periods[-1]} <= {*month}:
            raise RefusedError(f"The periods must lie in {run.month.name}.")
        inputs = _inputs(run, parsed.kind)
        patch = proposals.propose(inputs, parsed, periods, upload or typed, grid.codes())
        return patch.to_json() | {"subject": subject}

    def differs(self, run: Run, proposed: Proposed) -> bool:
        return bool(Patch.from_json(proposed)) and super().differs(run, proposed)

    def late_values(self, run: Run, periods: range) -> Proposed:
        basis, month = basis_of(run), run.month.periods
        is_whole = periods == month
        registry_changed = any(each.kind not in kinds.KINDS for each in changes_since(basis))
        patch = proposals.late_patch(
            inputs_of(basis),
            current_inputs(run.month)[1],
            range(month.start - 1, month.stop + 1) if is_whole else periods,
            with_registry=is_whole and registry_changed,
        )
        return patch.to_json() | {"subject": LATE}

    def changes(self, run: Run, proposed: Proposed) -> list[Change]:
        patch = Patch.from_json(proposed)
        inputs = _inputs(run, *patch.series)
        found = changes_between(inputs, patched(inputs, [patch]), as_array(run.month.periods))
        asked = Subject.parse(proposed["subject"])
        return found if asked.key == asked.stored_key else [each.turned() for each in found]

    def neighbours(self, run: Run, subject: str, proposed: Proposed | None) -> set[str]:
        touched = [Subject.parse(subject)]
        if proposed:
            series = Patch.from_json(proposed).series
            touched += [Subject(kind, key) for kind, by_key in series.items() for key in by_key]
        areas = {area for each in touched if each.is_border for area in each.key[:2]}
        return {row.tso for row in basis_of(run).registry.areas if row.area in areas}

    def recompute(self, run: Run, proposals: Sequence[Proposed]) -> Sequence[PositionDraft]:
        return _settled(run, proposals).positions

    def corrected_periods(self, before: Run, after: Run, subject: str) -> set[int]:
        if subject == CALCULATION:
            periods = after.month.periods
            return comparing.periods_that_differ(
                results_of(before, periods), results_of(after, periods)
            )
        parsed = Subject.parse(subject)
        return {
            period
            for change in changes_since(basis_of(before), basis_of(after))
            if parsed.is_about(change.kind, change.key)
            for period in change.periods.tolist()
        }

    def causes(self, before: Run, after: Run) -> Causes:
        results = (
            _settled(run, []) if run.is_restated else results_of(run, run.month.periods)
            for run in (before, after)
        )
        changes = changes_since(basis_of(before), basis_of(after))
        return Causes(changes, *comparing.split_by_cause(*results))

    def adopt(self, run: Run, act: Act) -> None:
        # Late data is stored already, and may have been replaced by later data still.
        late = {str(each.request) for each in run.answers.filter(request__subject=LATE)}
        patches = {name: each for name, each in patches_of(run).items() if name not in late}
        proposed_at = {str(each.request): each.request.proposed_at for each in run.answers.all()}
        replaced = _inputs(
            run.corrects or run, *(k for each in patches.values() for k in each.series)
        )
        adopt(patches, replaced=replaced, proposed_at=proposed_at, act=act)
