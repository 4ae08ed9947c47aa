"""Faults in the frequency, which is compared with what the rest of the data says about it.

The frequency moves with the schedules' steps on the hour, follows a daily pattern, and is answered
by the areas' containment. Each day is predicted from a fit to other days.
"""

from collections.abc import Iterator

import numpy as np

from formats import kinds
from market.fixed import MISSING, Bools, Ints
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.volumes import border_volumes
from settlement.fskar.rules.findings.finding import Cause, Fault, estimated_series, hours_off
from settlement.fskar.rules.findings.statistics import (
    Floats,
    Span,
    best_span,
    constant_runs,
    days_and_quarters,
    follows_previous,
    previous,
    regress,
    spread,
    surprise,
    values_of,
)

_DAY = 96
_FEWEST_FROZEN = 6
_FEWEST_PERIODS = 3 * _DAY - 4
_SHORTEST_REVERSED = 8
# A Sunday morning looks like a weekday's that is late, so a shift must last longer than that.
_SHORTEST_SHIFTED = 80
_FOLDS = 4
_FEWEST_AREAS_FOR_THROUGHOUT = 8
# The share of periods in which a useful prediction has the right sign.
_LEAST_AGREEMENT = 0.6
_HURDLE = 18.0
_MOST_FAULTS = 12
# A change is named by the periods by which the values are late. None of them means a reversal.
_REVERSED = 0
_CHANGES = (_REVERSED, 4, -4, 8, -8)


def frequency_faults(inputs: Inputs, layout: Layout) -> list[Fault]:
    periods = layout.periods
    sent = values_of(inputs, kinds.FREQUENCY, [()], periods)[0]
    frozen = _frozen_runs(sent, periods)
    values = sent.copy()
    for run in frozen:
        values[run] = np.nan
    faults = []
    predicted: Floats = np.zeros(len(periods))
    if np.isfinite(values).sum() >= _FEWEST_PERIODS and spread(values[np.isfinite(values)]):
        predictor = _Predictor(inputs, layout)
        changes = list(_changes(values, periods, predictor))
        for change, window in changes:
            values[window] = _undone(values, periods, change)[window]
        if frozen or changes:
            predicted = predictor.predict(values)
            predicted *= _is_useful(predicted, values)
        for change, window in changes:
            expected = np.where(np.isfinite(values), values, predicted)
            expected[np.isnan(sent)] = np.nan
            faults.append(_changed_fault(change, periods[window], expected[window]))
    for run in frozen:
        why = (
            f"The frequency deviation is {sent[run.start] / 1000:.3f} mHz for "
            f"{run.stop - run.start} quarter-hours in a row. The measurement is probably stuck."
        )
        estimate = estimated_series(periods[run], predicted[run])
        faults.append(Fault(Cause.FREQUENCY_FROZEN, kinds.FREQUENCY, (), estimate, why))
    return faults


def _frozen_runs(values: Floats, periods: Ints) -> list[slice]:
    """Find runs of one value that are too long for chance, however coarsely it is measured."""
    follows = follows_previous(periods)
    moving = values.copy()
    for run in constant_runs(values, follows, 3 * _FEWEST_FROZEN):
        moving[run] = np.nan
    steps = np.diff(moving[np.isfinite(moving)])
    if len(steps) < _FEWEST_FROZEN:
        return constant_runs(values, follows, _DAY - 4)
    repeats = float(np.clip((steps == 0).mean(), 1e-3, 0.9))
    return constant_runs(values, follows, max(_FEWEST_FROZEN, int(-16 / np.log(repeats)) + 1))


class _Predictor:
    def __init__(self, inputs: Inputs, layout: Layout) -> None:
        borders = border_volumes(inputs, layout)
        rests = layout.sum_by_area(borders.rest_kwh).astype(np.float64)
        self.rests = _standardised(rests)
        k_factors = np.where(layout.k_w_per_hz == MISSING, 0, layout.k_w_per_hz)
        sizes = np.array([[spread(each) or np.inf] for each in rests])
        # Two sums of the areas' exchanges: one trusts quiet areas more, the other large ones.
        self.containment = (
            self.rests * k_factors * [1 / sizes, np.nan_to_num(sizes, posinf=0)]
        ).sum(axis=1)
        # How far each area's trade has just stepped, and is about to step.
        before, now, after = map(
            layout.sum_by_area, (borders.before_w, borders.schedule_w, borders.after_w)
        )
        self.steps = _standardised(np.vstack([now - before, after - now]).astype(np.float64))
        self.day, self.quarter = days_and_quarters(layout.periods)

    def predict(self, values: Floats) -> Floats:
        known = np.isfinite(values)
        limit = 4 * spread(values[known])
        values = np.clip(np.nan_to_num(values), -limit, limit)
        predicted = np.zeros(len(values))
        for fold in range(_FOLDS):
            held_out = self.day % _FOLDS == fold
            if (count := int((used := known & ~held_out).sum())) and held_out.any():
                pattern = self._daily_pattern(values, used)
                features = np.vstack([pattern / (spread(pattern) or 1), self.rests, self.steps])
                ridge = len(features) / count
                weights = regress(values[used], features.compress(used, axis=1), ridge)
                predicted[held_out] = weights @ features[:, held_out]
        return predicted

    def _daily_pattern(self, values: Floats, used: Bools) -> Floats:
        """Return for each period the mean of the other used days at the same time of day."""
        values = values * used
        sums, counts = (np.bincount(self.quarter, each, _DAY) for each in (values, used))
        return np.asarray((sums[self.quarter] - values) / (counts[self.quarter] - used + 1))

    def change_throughout(self, values: Floats, periods: Ints) -> int | None:
        """Find a change to all values. A fit would learn it, so only physics can tell.

        Areas with a large K for their noise export when the frequency is low, in the same period.
        """

        def agreement(change: int | None) -> float:
            undone = values if change is None else _undone(values, periods, change)
            steps, answers = np.diff(np.nan_to_num(undone)), np.diff(self.containment)
            sizes = np.linalg.norm(answers, axis=1) * np.linalg.norm(steps)
            return float((-(answers @ steps) / (sizes + 1e-9)).min())

        if len(self.rests) < _FEWEST_AREAS_FOR_THROUGHOUT:
            return None
        best = max(_CHANGES, key=agreement)
        least = max(0.2, 6 / np.sqrt(np.isfinite(values).sum()))
        return best if agreement(best) > max(least, 1.3 * agreement(None)) else None


def _standardised(rows: Floats) -> Floats:
    sizes = np.array([[spread(row[row != 0]) or np.inf] for row in rows]).reshape(-1, 1)
    return np.asarray(np.clip(rows / sizes, -4, 4))


def _undone(values: Floats, periods: Ints, change: int) -> Floats:
    if change == _REVERSED:
        return -values
    is_there = np.roll(periods, -change) == periods + change
    return np.where(is_there, np.roll(values, -change), np.nan)


def _changes(values: Floats, periods: Ints, predictor: _Predictor) -> Iterator[tuple[int, slice]]:
    """Yield each stretch that fits the prediction far better when it is reversed or moved."""
    usable, taken = values.copy(), np.zeros(len(values), dtype=bool)
    throughout = predictor.change_throughout(values, periods)
    basis = values if throughout is None else _undone(values, periods, throughout)
    for _ in range(_MOST_FAULTS):
        training = np.where(taken, np.nan, basis) if throughout is None else basis
        change, span = _best_change(usable, periods, training, predictor.predict(training), taken)
        if span.gain < _HURDLE / 2:
            return
        # Fit again, without learning from what the first fit suspects.
        if throughout is None and 2 * (span.stop - span.start) < np.isfinite(training).sum():
            training[span.start : span.stop] = np.nan
        predicted = predictor.predict(training)
        change, span = _best_change(usable, periods, training, predicted, taken)
        if span.gain < _HURDLE or not _is_useful(predicted, training):
            return
        # The values at one end of a shift were never sent.
        window = slice(max(span.start + min(change, 0), 0), span.stop + max(change, 0))
        taken[window], usable[window] = True, np.nan
        yield change, window


def _is_useful(predicted: Floats, values: Floats) -> bool:
    signs = np.sign(predicted * values)[np.isfinite(values)]
    return bool((signs > 0).sum() > _LEAST_AGREEMENT * len(signs))


def _best_change(
    values: Floats, periods: Ints, training: Floats, predicted: Floats, taken: Bools
) -> tuple[int, Span]:
    residuals = (training - predicted)[np.isfinite(training)]
    spans = {}
    for change in _CHANGES:
        undone = _undone(values, periods, change)
        shortest = _SHORTEST_REVERSED if change == _REVERSED else _SHORTEST_SHIFTED
        spans[change] = _fit(values - predicted, undone - predicted, residuals, taken, shortest)
    return max(spans.items(), key=lambda item: item[1].gain)


def _fit(as_sent: Floats, undone: Floats, residuals: Floats, taken: Bools, shortest: int) -> Span:
    """Find the span in which the errors of prediction are smaller with the change undone."""
    carry = float(np.clip(residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-9), 0, 0.9))
    size = spread(residuals[1:] - carry * residuals[:-1]) or np.inf

    def cost(now: Floats, before: Floats) -> Floats:
        return surprise((now - carry * previous(before)) / size)

    inside, first, after = (
        np.nan_to_num(cost(as_sent, as_sent) - cost(now, before)) - 1e3 * is_in_span * taken
        for now, before, is_in_span in (
            (undone, undone, True),
            (undone, as_sent, True),
            (as_sent, undone, False),
        )
    )
    return best_span(inside, first, after, shortest, dip=2 * _HURDLE)


def _changed_fault(change: int, periods: Ints, expected: Floats) -> Fault:
    evidence = "the areas' exchanges, the schedules' steps and the usual daily pattern"
    if change == _REVERSED:
        cause = Cause.FREQUENCY_SIGN
        why = f"The frequency deviation moves against {evidence}. Its sign is probably reversed."
    else:
        cause = Cause.FREQUENCY_SHIFT
        why = (
            f"The frequency deviation is out of step with {evidence}. "
            f"It is probably {hours_off(change)}."
        )
    return Fault(cause, kinds.FREQUENCY, (), estimated_series(periods, expected), why)
