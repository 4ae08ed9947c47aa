"""What a scheme gives `settlement`, so that its runs are published, reviewed and invoiced."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from django.db.models import Q

from market.errors import RefusedError
from market.schemes import declarations, newest_edition
from market.time import Month
from settlement.explainer import Explainer
from settlement.rules.checks import DraftWarning
from settlement.rules.estimates import EstimateDraft
from settlement.rules.statements import PositionDraft
from settlement.rules.subjects import CALCULATION as CALCULATION
from settlement.rules.subjects import LATE as LATE

if TYPE_CHECKING:
    from formats.reading import Source
    from grid.acts import Act
    from grid.models import Dated, User
    from grid.timelines import Change as TimelineChange
    from reconciliation.rules.changes import Change
    from settlement.models import Position, Run
    from settlement.rules.workbooks import Workings


@dataclass(frozen=True)
class Step:
    """One task of a run, in a transaction of its own. The last one returns the statement."""

    title: str
    work: Callable[[Run], Sequence[PositionDraft] | None]


@dataclass(frozen=True)
class Missing:
    """One reason why a run has no result, and who can mend it."""

    sender: str
    series: str
    problem: str
    periods: list[tuple[int, int]] = field(default_factory=list)  # each [first, stop)


class IncompleteError(Exception):
    def __init__(self, missing: Sequence[Missing]) -> None:
        super().__init__("The run's inputs are incomplete.")
        self.missing = missing


# Proposed values, in the scheme's own JSON.
Proposed = dict[str, Any]


@dataclass(frozen=True)
class Causes:
    """Why two runs differ. The parts are exact, by party, and each adds up to zero."""

    changes: list[Change]
    volumes_millicents: dict[str, int]
    price_millicents: dict[str, int]


class Reviewer(ABC):
    """What review and correction need to know of a scheme. Faults raise RefusedError."""

    cause_titles = ("Own volumes", "Price")
    causes_explained = (
        "“Own volumes” is the change of a party's volumes, at the old prices. "
        "“Price” is the change of the prices, which moves for all, on its new volumes. "
        "Every column adds up to zero."
    )
    values_help = "One line for each quarter-hour, or one value for all of them."

    @abstractmethod
    def subjects(self, run: Run, user: User) -> dict[str, str]:
        """The inputs that can be doubted: their names for people, by their ids."""

    @abstractmethod
    def typed(self, run: Run, subject: str, periods: range) -> str:
        """The run's values, as a user would type them."""

    def typed_latest(self, run: Run, subject: str, periods: range) -> str:
        """Return the values that are stored now, as a user would type them, if it can tell."""
        return ""

    def propose(
        self, run: Run, subject: str, periods: range, typed: str, upload: Source | None
    ) -> Proposed | None:
        """The values that differ from the run's, or None if none were given."""
        if subject == LATE:
            if typed or upload:
                raise RefusedError("This review takes the stored values. Type and upload none.")
            proposed = self.late_values(run, periods)
        elif upload or typed.strip():
            proposed = self.given_values(run, subject, periods, typed, upload)
        else:
            return None
        if not self.differs(run, proposed):
            raise RefusedError(f"These are the values that run {run.number} already has.")
        return proposed

    def late_values(self, run: Run, periods: range) -> Proposed:
        """What has been stored since the run."""
        raise RefusedError("This scheme takes no data after a run.")

    def given_values(
        self, run: Run, subject: str, periods: range, typed: str, upload: Source | None
    ) -> Proposed:
        """What a user typed or uploaded."""
        raise RefusedError("This review takes no values. Type and upload none.")

    def differs(self, run: Run, proposed: Proposed) -> bool:
        return bool(self.changes(run, proposed))

    @abstractmethod
    def changes(self, run: Run, proposed: Proposed) -> list[Change]: ...

    @abstractmethod
    def neighbours(self, run: Run, subject: str, proposed: Proposed | None) -> set[str]:
        """The TSOs whose borders are touched."""

    @abstractmethod
    def recompute(self, run: Run, proposals: Sequence[Proposed]) -> Sequence[PositionDraft]:
        """Return the statement with these values, by `run.edition`. Stores nothing."""

    @abstractmethod
    def corrected_periods(self, before: Run, after: Run, subject: str) -> set[int]:
        """The periods in which a correction changed the subject's figures."""

    @abstractmethod
    def causes(self, before: Run, after: Run) -> Causes:
        """Split the difference between two runs of one edition. `after` may be restated."""

    @abstractmethod
    def adopt(self, run: Run, act: Act) -> None:
        """A correction is being published: let its values count for whatever comes after."""


class Estimator(ABC):
    """What the engine needs of a scheme to estimate a month. It reads inputs, and never a run."""

    @abstractmethod
    def stamp(self, month: Month, today: date) -> str:
        """Return, in one quick query, a text that changes whenever the estimate may."""

    @abstractmethod
    def estimate(self, month: Month, today: date) -> EstimateDraft | None:
        """Apply the newest rules to what is known. Return None if the month has no data.

        Raise RefusedError, with words for every party, if its data allows no estimate.
        """


class Scheme(ABC):
    code: str
    title: str
    legal_basis: str
    steps: Sequence[Step]
    reviewer: Reviewer
    explainer = Explainer()
    estimator: Estimator | None = None  # with one, `audience` may ask only for `first_day`
    itemised_by = "day"  # what the rows of an annex are
    shares_costs = False
    offers_early_draft = True  # pages offer to settle a month that cannot be published yet
    dated_facts: Sequence[type[Dated]] = ()  # those that its runs rest on, but for parameters

    @property
    def newest_edition(self) -> int:
        return newest_edition(self.code)

    def corrections_between(self, edition: int, other: int) -> list[str]:
        """Say what each edition corrected, after the earlier of these two and up to the later."""
        declared = declarations().get(self.code)
        first, last = sorted((edition, other))
        numbered = list(enumerate(declared.editions if declared else (), start=1))
        return [f"Edition {number}: {text}" for number, text in numbered[first:last]]

    @property
    def title_suffix(self) -> str:
        """Tells its months from those of other schemes, in a list of several."""
        return f" ({self.title})"

    def audience(self, user: User) -> Q:
        """The condition on which a TSO's analyst or delegate sees a published run."""
        return Q() if user.is_analyst else Q(pk__in=[])

    def is_reached(self, run: Run, change: TimelineChange) -> bool:
        """Say whether a change to one of `dated_facts` touches what a run was computed from."""
        return change.reaches(run.month.start, run.month.end)

    def is_overtaken(self, month: Month) -> bool:
        """Whether a later month has taken all that this unpublished one had to settle."""
        return False

    def publishable_from(self, month: Month) -> datetime:
        return month.end

    def months_to_estimate(self) -> list[Month]:
        """List the months that lists show an estimate for, unless they are published."""
        return self.months_with_data()

    def shared_cost_eur(self, run: Run) -> Decimal:
        """What the parties together pay. Zero, where they only settle among themselves."""
        return Decimal(0)

    @abstractmethod
    def months_with_data(self) -> list[Month]: ...

    @abstractmethod
    def check_start(self, month: Month) -> None:
        """Raise RefusedError if no run may start."""

    @abstractmethod
    def changes_since(self, run: Run) -> list[str]:
        """The names of the inputs whose latest values are not those of the run."""

    def warnings(self, run: Run) -> Iterable[DraftWarning]:
        """Return what looks wrong in a draft's inputs. Its page and every approval ask for them.

        The engine adds those that fit any scheme: unusual totals, and data newer than the run.
        """
        return ()

    @abstractmethod
    def files(self, run: Run) -> dict[str, bytes]:
        """The run's inputs under `in/`, and its results under `out/`."""

    def each_file(self, run: Run) -> Iterator[tuple[str, bytes]]:
        """The same, one at a time. A scheme whose files do not fit in memory overrides this."""
        yield from sorted(self.files(run).items())

    def results_file(self, run: Run, form: str, reader: User) -> tuple[str, bytes] | None:
        """Return the name and content of the results as `xlsx` or `xml`, if the scheme has that."""
        return None

    def workings(self, position: Position) -> Workings | None:
        """Return the sheets that lead to a party's lines, for its workbook, if it has any."""
        return None

    @abstractmethod
    def run_panels(self, run: Run) -> dict[str, Any]:
        """`charts`, `tables` and `downloads` for the run's page."""

    @abstractmethod
    def position_panels(self, position: Position, *, own: bool) -> dict[str, Any]:
        """`charts` and `tables` that open a party's total."""


_schemes: dict[str, Scheme] = {}


def register(scheme: Scheme) -> None:
    _schemes[scheme.code] = scheme


def get(code: str) -> Scheme:
    return _schemes[code]


def registered() -> list[Scheme]:
    return list(_schemes.values())
