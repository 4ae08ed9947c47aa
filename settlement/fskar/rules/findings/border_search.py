"""Let the possible explanations of unintended exchange compete, and keep the best.

Every cause on every border is an explanation, and so is an area's own trouble. The one that clears
its hurdle by most is taken out of the data, and those that it touched are fitted again.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from settlement.fskar.rules.findings.finding import Cause
from settlement.fskar.rules.findings.fitting import fit_error, fit_multiple
from settlement.fskar.rules.findings.statistics import Floats, Span, spread
from settlement.fskar.rules.findings.witnesses import Grid, Witnesses

_DAY = 96
_HOUR = 4
# The gain that chance alone reaches about once in ten months, on a grid of sixty borders.
_HURDLE = 14.0
_SMALLEST_RATIO = 0.01
# A fixed difference below this share of the quieter area's usual size is drift, not a trade.
_SMALLEST_TRADE = 0.7
_GROSS_FACTORS = (1, -1, 2, 4, 10, 1000, 0.5, 0.25, 0.1, 0.001)
_MOST_STEPS_A_DAY = 10


class Question(NamedTuple):
    """Does this border have this fault? With no cause: has this area trouble of its own?"""

    place: int
    cause: Cause | None


@dataclass(frozen=True, eq=False)
class Explanation:
    question: Question
    margin: float  # the gain beyond the hurdle
    window: slice
    error_mw: Floats  # in the window: how much too high the border's deviation is
    size: float = 0.0  # a ratio's factor, a trade's MW, or the periods by which values are late
    is_doubled: bool = False  # the whole schedule is there twice

    def overlaps(self, window: slice, gap: int = 1) -> bool:
        return bool(self.window.start < window.stop + gap and window.start < self.window.stop + gap)


def _own_trouble_hurdle(periods: int) -> float:
    """An area is often out of balance for an hour or two, and seldom for a day."""
    return _HURDLE - 4 + float(np.interp(periods, [4 * _HOUR, 10 * _HOUR], [0, 7]))


def _schedule_hurdle(periods: int) -> float:
    """A short fault must stand out from two areas that have trouble at the same time."""
    return _HURDLE + float(
        np.interp(periods, [3 * _HOUR, 8 * _HOUR, 2 * _DAY, 4 * _DAY], [12, 0, 0, 2])
    )


def _ratio_hurdle(periods: int) -> float:
    return _HURDLE + float(np.interp(periods, [4 * _HOUR, _DAY, 3 * _DAY], [16, 3, -2]))


def _sign_hurdle(periods: int) -> float:
    return _HURDLE + float(np.interp(periods, [2 * _HOUR, 8 * _HOUR], [10, 0]))


def _shift_hurdle(periods: int) -> float:
    """Over a few hours, moving the values can also just move an area's noise out of the way."""
    return _HURDLE + float(np.interp(periods, [4 * _HOUR, 12 * _HOUR, _DAY], [30, 8, 0]))


class Search:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.accepted: list[Explanation] = []
        self._witnesses: dict[tuple[int, bool], Witnesses] = {}
        # Data that is wrong everywhere would keep the search going for ever.
        self._steps_left = _MOST_STEPS_A_DAY * (5 + len(grid.layout.periods) // _DAY)
        causes = (Cause.SIGN, Cause.SHIFT, Cause.RATIO, Cause.SCHEDULE)
        self._questions = [Question(area, None) for area in range(len(grid.layout.areas))]
        self._questions += [
            Question(border, cause)
            for border in np.flatnonzero(grid.has_data.any(axis=1)).tolist()
            for cause in causes
        ]

    def run(self) -> list[Explanation]:
        """Return the faults on borders."""
        everything = slice(0, len(self.grid.layout.periods))
        for border in np.flatnonzero(self.grid.has_data.any(axis=1)).tolist():
            if gross := self._wrong_throughout(border, everything):
                self._apply(gross, 1)
                self.accepted.append(gross)
        if self.accepted:
            self.grid.learn_noise()
        close_calls = self._pursue(self._questions, everything)
        if self.accepted:
            # The first fits were made while other faults still hid the noise, and each other.
            self.grid.learn_noise()
            self._witnesses.clear()
            for each in self._faults():
                close_calls += self._touching(each.question, self._questions)
                if self._steps_left:
                    self._reconsider(each)
            self._pursue(list(dict.fromkeys(close_calls)), everything)
        return self._faults()

    def _wrong_throughout(self, border: int, everything: slice) -> Explanation | None:
        """Try a wrong sign or unit on all the data, which would otherwise be learnt as noise."""
        grid, ends = self.grid, list(self.grid.layout.ends[border])
        known = grid.is_known[ends].all(axis=0) & grid.has_data[border]
        flow_mw = grid.flow_mw[border, known]
        seen_mw = grid.unintended_mw[ends].compress(known, axis=1) * [[1], [-1]]
        share = float(seen_mw.mean(axis=0) @ flow_mw / (flow_mw @ flow_mw + 1e-9))
        factor = min(_GROSS_FACTORS, key=lambda factor: abs(1 - 1 / factor - share))
        share, traded_mw = 1 - 1 / factor, spread(grid.schedule_mw[border, known])
        if factor == 1 or not traded_mw / 20 < spread(flow_mw / factor) < 20 * traded_mw:
            return None
        left = [spread(each - share * flow_mw) / (spread(each) + 1e-9) for each in seen_mw]
        if min(left) > 0.6 or max(left) > 0.95:
            return None
        question = Question(border, Cause.SIGN if factor < 0 else Cause.RATIO)
        return Explanation(question, _HURDLE, everything, share * grid.flow_mw[border], factor)

    def _faults(self) -> list[Explanation]:
        return [each for each in self.accepted if each.question.cause]

    def _pursue(self, questions: list[Question], window: slice) -> list[Question]:
        """Accept the best answer until none is left, and return the questions that came close."""
        answers = {question: self._answer(question, window) for question in questions}
        while self._steps_left:
            open_answers = [each for each in answers.values() if each and each.margin > 0]
            if not open_answers:
                break
            best = max(open_answers, key=lambda each: each.margin)
            self._steps_left -= 1
            self._apply(best, 1)
            self.accepted.append(best)
            for question in self._touching(best.question, questions):
                if (held := answers[question]) and held.overlaps(best.window):
                    answers[question] = self._answer(question, window)
        return [each.question for each in answers.values() if each and each.margin > -_HURDLE / 2]

    def _reconsider(self, explanation: Explanation) -> None:
        self._apply(explanation, -1)
        self.accepted.remove(explanation)
        start, stop = explanation.window.start, explanation.window.stop
        reach = max(stop - start, _DAY)
        window = slice(max(start - reach, 0), min(stop + reach, len(self.grid.layout.periods)))
        rivals = [
            question
            for question in self._touching(explanation.question, self._questions)
            if question.cause in (None, Cause.SCHEDULE, Cause.RATIO)
            or question.place == explanation.question.place
        ]
        self._pursue(rivals, window)

    def _areas(self, question: Question) -> tuple[int, ...]:
        return self.grid.layout.ends[question.place] if question.cause else (question.place,)

    def _touching(self, question: Question, among: Iterable[Question]) -> list[Question]:
        areas = set(self._areas(question))
        return [other for other in among if not areas.isdisjoint(self._areas(other))]

    def _apply(self, explanation: Explanation, direction: int) -> None:
        """Take an explanation out of the data (1), or put it back (-1)."""
        grid, (place, cause), window = self.grid, explanation.question, explanation.window
        error_mw = direction * explanation.error_mw
        if cause is None:
            grid.own_trouble_mw[place, window] += error_mw
        else:
            grid.correct(place, window, error_mw, in_meter=cause is not Cause.SCHEDULE)
        if cause is Cause.SHIFT:
            lost = (place, lost_by_shift(explanation))
            grid.blind.append(lost) if direction > 0 else grid.blind.remove(lost)
        self._witnesses.clear()

    def _witnesses_of(self, border: int, *, with_loop: bool = False) -> Witnesses:
        if (border, with_loop) not in self._witnesses:
            self._witnesses[border, with_loop] = (
                self.grid.with_loop_witness(border, self._witnesses_of(border))
                if with_loop
                else self.grid.area_witnesses(border)
            )
        return self._witnesses[border, with_loop]

    def _answer(self, question: Question, window: slice) -> Explanation | None:
        match question.cause:
            case None:
                return self._own_trouble(question, window)
            case Cause.SCHEDULE:
                return _best(self._trade(question, window), self._doubled(question, window))
            case Cause.RATIO:
                return self._ratio(question, window)
            case Cause.SIGN:
                return self._known_error(question, window, 2 * self.grid.flow_mw[question.place])
            case _:
                return self._shift(question, window)

    def _own_trouble(self, question: Question, window: slice) -> Explanation | None:
        witness = self.grid.area_witness(question.place).during(window)
        span, mw = fit_multiple(witness, np.ones(window.stop - window.start), _own_trouble_hurdle)
        if not (length := span.stop - span.start):
            return None
        margin = span.gain / self.grid.slow_drift(length) - _own_trouble_hurdle(length)
        return Explanation(question, margin, _within(window, span), np.full(length, mw))

    def _trade(self, question: Question, window: slice) -> Explanation | None:
        shape = self.grid.has_data[question.place].astype(np.float64)
        witnesses = self._witnesses_of(question.place).during(window)
        span, mw = fit_multiple(witnesses, shape[window], _schedule_hurdle)
        if not (length := span.stop - span.start):
            return None
        margin = span.gain / self.grid.slow_drift(length) - _schedule_hurdle(length)
        found = _within(window, span)
        if abs(mw) < _SMALLEST_TRADE * self.grid.quieter_area_mw(question.place):
            margin = min(margin, 0)
        return Explanation(question, margin, found, mw * shape[found], mw)

    def _doubled(self, question: Question, window: slice) -> Explanation | None:
        error_mw = -self.grid.schedule_mw[question.place] / 2
        span = fit_error(self._witnesses_of(question.place).during(window), error_mw[window])
        if not (length := span.stop - span.start):
            return None
        margin = span.gain / self.grid.slow_drift(length) - _schedule_hurdle(length)
        found = _within(window, span)
        return Explanation(question, margin, found, error_mw[found], is_doubled=True)

    def _ratio(self, question: Question, window: slice) -> Explanation | None:
        steady_mw = self.grid.steady_flow_mw(question.place)
        witnesses = self._witnesses_of(question.place).during(window)
        span, multiple = fit_multiple(witnesses, steady_mw[window], _ratio_hurdle)
        if not (length := span.stop - span.start):
            return None
        # A flow is partly steady and partly not.
        margin = span.gain / self.grid.slow_drift(length) ** 0.7 - _ratio_hurdle(length)
        found = _within(window, span)
        meter_mw, steady_mw = self.grid.flow_mw[question.place, found], steady_mw[found]
        # The share of the meter's reading that is error.
        share = multiple * float(steady_mw @ steady_mw) / (float(steady_mw @ meter_mw) or np.inf)
        if abs(share) < _SMALLEST_RATIO or share > 1.1:
            margin = min(margin, 0)
        if share > 0.85:
            # So little of the reading is true that only the schedule can tell the unit.
            traded_mw = spread(self.grid.schedule_mw[question.place, found])
            times = spread(meter_mw) / traded_mw if traded_mw else 1 / max(1 - share, 1e-3)
            share = 1 - 0.1 ** max(round(np.log10(max(times, 1))), 1)
        return Explanation(question, margin, found, share * meter_mw, 1 / (1 - share))

    def _shift(self, question: Question, window: slice) -> Explanation | None:
        def late_by(periods: int) -> Explanation | None:
            grid, border = self.grid, question.place
            times, known = grid.layout.periods, grid.has_data[border]
            is_there = (np.roll(times, -periods) == times + periods) & np.roll(known, -periods)
            meter_mw = grid.flow_mw[border]
            error_mw = (meter_mw - np.roll(meter_mw, -periods)) * (is_there & known)
            return self._known_error(question, window, error_mw, periods)

        tried = [each for each in map(late_by, (_HOUR, -_HOUR)) if each]
        # Two hours, as between UTC and summer time, look much like one.
        tried += filter(None, [late_by(2 * int(e.size)) for e in tried if e.margin > -_HURDLE / 2])
        return _best(*tried)

    def _known_error(
        self, question: Question, window: slice, error_mw: Floats, size: float = 0.0
    ) -> Explanation | None:
        witnesses = self._witnesses_of(question.place, with_loop=True)
        if question.cause is Cause.SHIFT:
            # A meter carries its areas' noise. Judged by them alone, moving it would calm them.
            witnesses = witnesses.only_where(self.grid.loop_is_known(question.place))
        span = fit_error(witnesses.during(window), error_mw[window])
        if not (length := span.stop - span.start):
            return None
        found = _within(window, span)
        margin = span.gain - (_shift_hurdle if size else _sign_hurdle)(length)
        return Explanation(question, margin, found, error_mw[found], size)


def _best(*answers: Explanation | None) -> Explanation | None:
    return max(filter(None, answers), key=lambda each: each.margin, default=None)


def _within(window: slice, span: Span) -> slice:
    return slice(window.start + span.start, window.start + span.stop)


def lost_by_shift(shift: Explanation) -> slice:
    """Return the periods at one end of a shift whose true values were never sent."""
    start, stop, late = shift.window.start, shift.window.stop, int(shift.size)
    return slice(stop, stop + late) if late > 0 else slice(max(start + late, 0), start)
