"""The published months that changes to dated facts reach."""

from collections.abc import Iterator, Sequence

from grid.models import Parameter
from grid.timelines import Change, Published
from market.schemes import declarations
from settlement.models import Run
from settlement.queries.runs import runs_in_force

# These are read when a month is published, and not for the days that it settles.
_READ_AT_PUBLICATION = ("review_months", "payment_days", "acknowledge_warnings")
_READ_FOR_EVERY_SCHEME = ("vat_percent",)


def months_reached(changes: Sequence[Change]) -> Iterator[Published]:
    """Yield each published month of any scheme that a change reaches, with its run in force."""
    for run in runs_in_force().select_related("publication").order_by("first_day", "scheme_code"):
        if any(_is_reached(run, change) for change in changes):
            yield Published(f"{run.scheme.title}, {run.month.name}", run.get_absolute_url())


def _is_reached(run: Run, change: Change) -> bool:
    if change.model is not Parameter:
        return change.model in run.scheme.dated_facts and run.scheme.is_reached(run, change)
    name = change.subject["name"]
    if name in _READ_AT_PUBLICATION:
        return change.reaches_moment(run.publication.published_at)
    declared = declarations().get(run.scheme_code)
    is_concerned = name in _READ_FOR_EVERY_SCHEME or bool(declared and declared.has_parameter(name))
    return is_concerned and change.reaches(run.month.start, run.month.end)
