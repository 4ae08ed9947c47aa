"""FSkar's part of the check before publishing."""

from collections.abc import Iterator

from django.urls import reverse

from settlement.fskar.models import Finding
from settlement.fskar.operations.findings import SearchError, found_in_run, same_finding
from settlement.fskar.queries.checks import input_warnings
from settlement.fskar.queries.findings import answers_of, is_answered, tsos_that_answered
from settlement.models import Run, RunState
from settlement.queries.runs import runs_of
from settlement.rules.checks import DraftWarning
from web.caching import cached_result


def warnings_of(run: Run) -> list[DraftWarning]:
    """Return a draft's warnings. If no worker has searched it for findings yet, do that first."""
    published = runs_of(run.scheme_code, run.month + -1).filter(state=RunState.PUBLISHED)
    before = published.exclude(fskar=None).first()
    key = f"FSkar warnings of run {run.pk}, after run {before and before.pk}"
    of_inputs = cached_result(key, lambda: input_warnings(run, before))
    return [*_open_findings(run), *of_inputs]


def _open_findings(run: Run) -> Iterator[DraftWarning]:
    """Yield those of the run's own inputs, which in a correction are not the month's."""
    try:
        found = [Finding(first_day=run.first_day, **fields) for fields in found_in_run(run)]
    except SearchError as error:
        yield DraftWarning("not_searched", "The inputs were not searched for findings", str(error))
        return
    stored = list(Finding.objects.filter(first_day=run.first_day)) if found else []
    for seen in found:
        known = same_finding(seen, stored)
        answered_by = tsos_that_answered(seen, answers_of(known)) if known else []
        if not is_answered(seen, answered_by):
            yield DraftWarning(
                "finding",
                seen.title,
                f"{seen.when}. {seen.why} Cause: {seen.cause}.",
                seen.eur,
                known.get_absolute_url() if known else reverse("findings", args=[run.month]),
                f"Only {', '.join(answered_by)} has said that it is right." if answered_by else "",
            )
