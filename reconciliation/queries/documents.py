"""What a file's ENTSO-E documents mean for the values that are stored already."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from django.db.models import QuerySet

from formats.batches import STAGED_KINDS, Stage
from formats.entsoe import life
from formats.entsoe.reasons import VERSION_CONFLICT, coded
from formats.kinds import KINDS, SCHEDULES
from formats.reading import Reading, Version
from formats.report import Report, listed, listed_periods
from formats.unpack import unpack
from grid.documents import received_before
from grid.mistakes import taken_back_ids
from grid.models import ReceivedDocument
from market.fixed import MISSING, Bools, Ints
from market.series import Key, Series, border_key
from market.time import day_of
from reconciliation.models import AGREED, Submission
from reconciliation.models.stages import StageRecord
from reconciliation.models.submissions import key_text
from reconciliation.queries.series import latest, load, on_days
from reconciliation.rules.inputs import series_of

_FETCHED = "fetch"
_NO_STAGE = -1


@dataclass
class Followed:
    series: dict[Key, Series]  # the file's, without those that must not replace a stored value
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    cancelled: list[Submission] = field(default_factory=list)  # to be taken back, newest first
    is_behind: bool = False  # the only fault is that every stored value has come further


def follow(reading: Reading, tso: str | None, *, is_fetched: bool = False) -> Followed:
    """Hold a file against the earlier revisions and stages. With no TSO, an operator sends it."""
    series = series_of(reading) if reading.kind in KINDS else {}
    followed = Followed({key: each for key, each in sorted(series.items()) if each})
    rows = [] if is_fetched else received_before(reading.versions, Submission, reading.kind, tso)
    followed.faults += life.objections(reading.versions, [each.version for each in rows])
    if not followed.faults and not is_fetched:
        for version in life.newest_of(reading.versions):
            _follow_revision(followed, version, rows, reading.versions, tso)
        followed.cancelled.sort(key=lambda each: -each.pk)
    if reading.stages and followed.series and not followed.faults:
        _keep_later_stages(followed, reading, tso, is_fetched)
    return followed


def _follow_revision(
    followed: Followed,
    version: Version,
    rows: Sequence[ReceivedDocument],
    sent: Sequence[Version],
    tso: str | None,
) -> None:
    earlier = [each for each in rows if life.replaces(version, each.version)]
    name = life.label(version)
    if not life.withdraws_values(version):
        if earlier and life.leaves_out(version, earlier[-1].version):
            followed.warnings.append(
                f"This is {name}. It leaves out a series or a time of receipt "
                f"{earlier[-1].row_id}, whose values stay there. To end them, take that back."
            )
        return
    with_values = [each.row_id for each in earlier if not life.is_cancelled(each.version)]
    if not with_values and life.is_cancelled(version):
        followed.warnings.append(f"This is {name}, a cancellation. It ends no stored values.")
    for submission in Submission.objects.filter(pk__in=with_values).select_related("sender"):
        own = [each.version for each in rows if each.row_id == submission.pk]
        ended = [old for old in own if any(_cancels(new, old) for new in sent)]
        if tso and not submission.sender:
            cause = "which an operator sent. Ask an operator to send this file."
        elif len(unpack(submission.file.read(), Report(submission.file_name))) > len(ended):
            cause = "which holds other files too. Take it back, and send those again."
        else:
            if submission not in followed.cancelled:
                followed.cancelled.append(submission)
                followed.warnings.append(
                    f"This is {name}, which cancels values. Receipt {submission.pk}, with an "
                    "earlier revision, is taken back."
                )
            continue
        followed.faults.append(f"This is {name}. It cancels receipt {submission.pk}, {cause}")


def _cancels(new: Version, old: Version) -> bool:
    return life.withdraws_values(new) and life.replaces(new, old)


def stages_of(reading: Reading, key: Key, periods: Ints) -> Ints:
    """Return the stage of a file's values. A border is in its own direction."""
    for own_key, stages in reading.stages.items():
        if key == (border_key(*own_key) if KINDS[reading.kind].is_border else own_key):
            found = stages.at(periods)[0]
            return np.where(found == MISSING, Stage.FINAL, found)
    return np.full(len(periods), Stage.FINAL)


def _keep_later_stages(
    followed: Followed, reading: Reading, tso: str | None, is_fetched: bool
) -> None:
    kind, left_out = KINDS[reading.kind], {}
    for key, is_behind in list(_behind(followed, reading, tso, is_fetched)):
        if is_behind.any():
            each = followed.series.pop(key)
            left_out[kind.label(key)] = each.periods[is_behind]
            if not is_behind.all():
                followed.series[key] = Series(each.periods[~is_behind], each.values[:, ~is_behind])
    if not left_out:
        return
    rule = "An intermediate price does not replace a final one"
    if kind is SCHEDULES:
        rule = "A day-ahead or partial schedule does not replace a fuller one"
    when = listed_periods(np.unique(np.concatenate(list(left_out.values()))))
    cause = f"{rule}, and that is stored for {listed(left_out)}: {when}."
    if followed.series or followed.cancelled:
        followed.warnings.append(f"{cause} Those values were left out.")
    else:
        followed.is_behind = True
        followed.faults.append(coded(VERSION_CONFLICT, f"{cause} Nothing else is in the file."))


def _behind(
    followed: Followed, reading: Reading, tso: str | None, is_fetched: bool
) -> Iterator[tuple[Key, Bools]]:
    """Mark each series' periods in which a stored value has come further than the file's."""
    kind, series = KINDS[reading.kind], followed.series
    reach = _reach(series)
    columns = ("submission", "submission__sender__code", "submission__channel", "stretches")
    records = list(_records(kind.name, reach).values_list(*columns))
    cancelled = {each.pk for each in followed.cancelled}
    # The other side of a border has a report of its own, and so has the Transparency Platform.
    rivals = [
        stretches
        for pk, sender, channel, stretches in records
        if pk not in cancelled
        and (channel == _FETCHED) == is_fetched
        and not (kind.is_border and tso and sender not in (tso, None))
    ]
    days = on_days([kind.name], day_of(reach[0]), day_of(reach[-1]))
    days = days.filter(key__in=map(key_text, series))
    agreed = {} if is_fetched else load(latest(days, AGREED)).get(kind.name, {})
    for key, each in series.items():
        held = _latest_stage(rivals, key, each.periods)
        if key in agreed:  # a value that came before stages were recorded counts as final
            is_unrecorded = _latest_stage([e[-1] for e in records], key, each.periods) == _NO_STAGE
            held[is_unrecorded & (agreed[key].at(each.periods)[0] != MISSING)] = Stage.FINAL
        yield key, held > stages_of(reading, key, each.periods)


def _latest_stage(
    records: Sequence[Mapping[str, list[list[int]]]], key: Key, periods: Ints
) -> Ints:
    found = np.full(len(periods), _NO_STAGE)
    for stretches in records:
        for stage, *ends in stretches.get(key_text(key), ()):
            place = slice(*np.searchsorted(periods, ends))
            found[place] = np.maximum(found[place], stage)
    return found


def counts_if_repeated(reading: Reading, series: Mapping[Key, Series]) -> bool:
    """Tell whether a file must be kept even if its values are stored: it may make them final."""
    if reading.versions or reading.kind not in STAGED_KINDS or not series:
        return bool(reading.versions)
    return _records(reading.kind, _reach(series)).filter(has_early_values=True).exists()


def _reach(series: Mapping[Key, Series]) -> range:
    first = min(each.periods[0] for each in series.values())
    return range(first, max(each.periods[-1] for each in series.values()) + 1)


def _records(kind: str, periods: range) -> QuerySet[StageRecord]:
    return StageRecord.objects.filter(
        submission__kind=kind, stop_period__gt=periods.start, first_period__lt=periods.stop
    ).exclude(submission__in=taken_back_ids(Submission))
