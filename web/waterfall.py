"""A waterfall from one total to another. Its bars lie flat, so that it fits a phone."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate

from django.template.loader import render_to_string

_NARROWEST_PERCENT = Decimal("0.3")


@dataclass(frozen=True)
class Step:
    title: str
    amount_eur: Decimal
    url: str = ""


def waterfall(first: Step, steps: Sequence[Step], last: Step) -> str:
    """Return the HTML. The steps lead from the first total to the last."""
    levels = list(accumulate((each.amount_eur for each in steps), initial=first.amount_eur))
    assert levels[-1] == last.amount_eur
    zero = Decimal(0)
    low, high = min(zero, *levels), max(zero, *levels)

    def percent(amount_eur: Decimal) -> Decimal:
        return 1 + 98 * (amount_eur - low) / (high - low or 1)

    def bar(step: Step, start_eur: Decimal, style: str) -> dict[str, object]:
        left, right = sorted((percent(start_eur), percent(start_eur + step.amount_eur)))
        width = max(right - left, _NARROWEST_PERCENT) if step.amount_eur else 0
        return {"step": step, "style": style, "x": f"{left:.2f}%", "width": f"{width:.2f}%"}

    bars = [
        bar(first, zero, "total"),
        *(
            bar(step, level, "in" if step.amount_eur > 0 else "out")
            for step, level in zip(steps, levels, strict=False)
        ),
        bar(last, zero, "total"),
    ]
    return render_to_string("web/waterfall.html", {"bars": bars, "zero": f"{percent(zero):.2f}%"})
