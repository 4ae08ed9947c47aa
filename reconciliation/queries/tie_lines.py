"""What a file of meter values means beside the tie-lines and totals that are on record."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from formats.kinds import METERS
from market.fixed import MISSING, Bools
from market.series import Key, Series
from market.time import Month, as_array
from reconciliation.queries.series import meters_around
from reconciliation.queries.standings import months_of, standings
from reconciliation.rules import intake
from reconciliation.rules.intake import Step
from reconciliation.rules.metering import displaced_by
from reconciliation.rules.mixed_forms import restated
from reconciliation.rules.plausibility import NOTHING
from reconciliation.rules.rights import Rights
from reconciliation.rules.wording import when


@dataclass
class MeterReport:
    """A TSO's meter values, with each border in the form in which it is matched."""

    series: dict[Key, Series]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # By border and month: where the TSO's total confirms the lines of the other side.
    confirming: dict[tuple[Key, Month], Bools] = field(default_factory=dict)

    def with_earlier_totals_ended(self, steps: list[Step]) -> list[Step]:
        """Add to the report's steps that a contested total lapses where the lines are confirmed."""
        by_place = {(step.before.key, step.before.month): step for step in steps}
        for (border, month), where in self.confirming.items():
            if not (step := by_place.get((border, month))):
                (total,) = standings(METERS, [border], month)
                step = Step(np.full_like(total.reports, MISSING), total, total)
            ended = step.after.decided(step.after.agreed, where & step.after.is_contested)
            by_place[border, month] = replace(step, after=ended)
        return list(by_place.values())


def meter_report(sent: Mapping[Key, Series], allowed: Rights, tso: str) -> MeterReport:
    """Restate a TSO's meter values wherever the other side has reported in the other form."""
    series = intake.without_idle_zeros(allowed, sent)
    with_lines = {line.key[:2] for line in allowed.tie_lines}
    report = MeterReport({key: each for key, each in series.items() if key[:2] not in with_lines})
    if sent and not series:
        report.notes.append("No line of this file is in service, so none of its values is needed.")
    for month, keys in months_of(series).items():
        periods, borders = as_array(month.periods), sorted({key[:2] for key in keys} & with_lines)
        service = {border: allowed.lines_of(border, periods) for border in borders}
        wanted = [*borders, *(line for lines in service.values() for line in lines)]
        now = {each.key: each for each in standings(METERS, wanted, month)} if wanted else {}
        for border, lines in service.items():
            is_own = intake.own_ends(allowed, tso, now[border])
            found = restated(series, now[border], {now[e]: on for e, on in lines.items()}, is_own)
            report.notes += found.notes
            report.warnings += found.warnings
            if found.confirms_lines.any():
                report.confirming[border, month] = found.confirms_lines
            for key, values in found.sent.items():
                if own := Series.of(periods, values):
                    report.series[key] = report.series.get(key, NOTHING).overlaid(own)
    report.series = dict(sorted(report.series.items()))
    return report


def displacement_notes(series: Mapping[Key, Series]) -> Iterator[str]:
    """Tell which agreed meter values these would replace by giving a border in the other form."""
    for key, gone in displaced_by(series, meters_around(series)).items():
        newer = "the border's new total" if METERS.is_line(key) else "the border's tie-lines"
        yield f"{METERS.label(key)}, {when(gone.periods)}: The stored values give way to {newer}."
