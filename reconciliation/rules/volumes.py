"""Frequency containment, ramping and unintended exchange (Art 7). Export is positive."""

from dataclasses import dataclass

import numpy as np

from formats import kinds
from formats.kinds import Kind
from market.fixed import MISSING, Ints, divide, multiply
from reconciliation.rules.gaps import GapError, find_gaps
from reconciliation.rules.inputs import Inputs
from reconciliation.rules.layout import Layout
from reconciliation.rules.metering import Meters

_W_PER_KWH_IN_A_PERIOD = 4000
# A step of 1 W, ramped over L minutes, leaves a triangle of L/8 watt-minutes on each side.
_RAMP_DIVISOR = 8 * 10 * 60 * 1000  # with L in tenths of a minute, and the result in kWh
# W/Hz × µHz is µW.
_FCP_DIVISOR = 10**6 * _W_PER_KWH_IN_A_PERIOD


@dataclass(frozen=True)
class BorderVolumes:
    """By border and period, in each border's own direction; 0 where it does not exist."""

    before_w: Ints
    schedule_w: Ints
    after_w: Ints
    metered_kwh: Ints
    scheduled_kwh: Ints
    virtual_kwh: Ints
    ramping_kwh: Ints
    rest_kwh: Ints


@dataclass(frozen=True)
class Volumes:
    """By area and period; 0 where the area is no member."""

    fcp_kwh: Ints
    ramping_kwh: Ints
    unintended_kwh: Ints
    hvdc_rest_kwh: Ints  # the part of fcp + unintended that crossed HVDC links

    @property
    def settled_kwh(self) -> Ints:
        return self.fcp_kwh + self.unintended_kwh


def deviation_uhz(inputs: Inputs, layout: Layout) -> Ints:
    deviation: Ints = inputs.table(kinds.FREQUENCY, [()], layout.periods)[0, 0]
    return deviation


def border_volumes(inputs: Inputs, layout: Layout) -> BorderVolumes:
    """Art 7(2), with a linear ramp centred on each change of period (assumed)."""

    def values(kind: Kind, shift: int = 0) -> Ints:
        table = inputs.table(kind, layout.borders, layout.periods + shift)[0]
        return np.where(layout.border_exists & (table != MISSING), table, 0)

    before_w, schedule_w, after_w = (values(kinds.SCHEDULES, shift) for shift in (-1, 0, 1))
    metered_kwh = Meters.of(inputs, layout).border_kwh
    metered_kwh[metered_kwh == MISSING] = 0
    virtual_kwh = values(kinds.VIRTUAL_TIE_LINES)
    steps_w = before_w - 2 * schedule_w + after_w
    ramping_kwh = divide(multiply(steps_w, layout.ramp_deciminutes), _RAMP_DIVISOR)
    scheduled_kwh = divide(schedule_w, _W_PER_KWH_IN_A_PERIOD)
    return BorderVolumes(
        before_w=before_w,
        schedule_w=schedule_w,
        after_w=after_w,
        metered_kwh=metered_kwh,
        scheduled_kwh=scheduled_kwh,
        virtual_kwh=virtual_kwh,
        ramping_kwh=ramping_kwh,
        rest_kwh=metered_kwh - scheduled_kwh - virtual_kwh - ramping_kwh,
    )


def area_volumes(inputs: Inputs, layout: Layout) -> Volumes:
    """Art 7(1). The inputs must have no gaps."""
    borders = border_volumes(inputs, layout)
    fcp_kwh = divide(multiply(layout.k_w_per_hz, -deviation_uhz(inputs, layout)), _FCP_DIVISOR)
    return Volumes(
        fcp_kwh=fcp_kwh,
        ramping_kwh=layout.sum_by_area(borders.ramping_kwh),
        unintended_kwh=layout.sum_by_area(borders.rest_kwh) - fcp_kwh,
        hvdc_rest_kwh=layout.sum_by_area(borders.rest_kwh * layout.is_hvdc),
    )


def reconcile(inputs: Inputs, layout: Layout) -> Volumes:
    """The reconciliation function (Art 5(2)): the volumes, or every gap."""
    if gaps := find_gaps(inputs, layout):
        raise GapError(gaps)
    return area_volumes(inputs, layout)
