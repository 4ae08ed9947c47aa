"""Recording a file's revisions and stages, and carrying out its cancellations."""

from collections.abc import Mapping, Sequence

import numpy as np

from formats.batches import STAGED_KINDS
from formats.reading import Reading
from grid.acts import Act
from grid.documents import keep_versions
from grid.operations.taking_back import take_back
from market.series import Key, Series
from market.time import spans
from reconciliation.models import Submission
from reconciliation.models.stages import StageRecord
from reconciliation.models.submissions import key_text
from reconciliation.queries.documents import stages_of


def take_back_cancelled(cancelled: Sequence[Submission], reading: Reading, act: Act) -> None:
    for submission in cancelled:
        reason = f"A later revision of its document cancels it: {reading.source.name[-255:]}."
        take_back(submission, reason=reason, act=act)


def record_documents(
    submission: Submission, reading: Reading, series: Mapping[Key, Series]
) -> None:
    """Record what later files are held against. `series` are the values that were taken."""
    keep_versions(reading.versions, submission, submission.kind, submission.sender)
    if submission.kind not in STAGED_KINDS or not series:
        return
    stretches = {}
    for key, each in series.items():
        stages = stages_of(reading, key, each.periods)
        stretches[key_text(key)] = [
            [stage, int(span.start), int(span.stop)]
            for stage in np.unique(stages).tolist()
            for span in spans(each.periods[stages == stage])
        ]
    StageRecord.objects.create(
        submission=submission,
        first_period=min(each.periods[0] for each in series.values()),
        stop_period=max(each.periods[-1] for each in series.values()) + 1,
        stretches=stretches,
        has_early_values=bool(reading.stages),
    )
