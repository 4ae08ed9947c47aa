"""Whether a TSO's answer "this is right" still covers a finding.

Each search estimates a finding anew, so its ends and its euros move a little from day to day.
"""

from dataclasses import dataclass

# Both are measured from what the TSO saw, so small steps cannot add up to a large one.
_SLACK_PERIODS = 8
_SLACK_PERCENT = 10


@dataclass(frozen=True)
class Outline:
    """What an answer is about."""

    cause: str
    kind: str
    first_period: int
    moved_cents: int
    sent: list[int | None]  # the scaled values that were sent, one for each period of the span

    @property
    def span(self) -> range:
        return range(self.first_period, self.first_period + len(self.sent))


def what_changed(answered: Outline, now: Outline) -> str:
    """Say why an answer does not cover the finding as it is now. Empty if it does."""
    if (answered.cause, answered.kind) != (now.cause, now.kind):
        return "The likely cause has changed."
    beyond = (answered.span.start - now.span.start, now.span.stop - answered.span.stop)
    if max(beyond) > _SLACK_PERIODS:
        return "The finding has grown to other periods."
    values = dict(zip(answered.span, answered.sent, strict=True))
    if any(values.get(period, new) != new for period, new in zip(now.span, now.sent, strict=True)):
        return "Other values have been agreed."
    if now.moved_cents * 100 > answered.moved_cents * (100 + _SLACK_PERCENT):
        return "More money is at stake."
    return ""
