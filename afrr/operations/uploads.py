"""What all of the platform's uploads share."""

from functools import cache
from typing import Any

from afrr.models import Upload
from afrr.queries.platform import Platform
from formats import limits
from formats.reading import Source
from formats.report import Report
from grid.acts import Act, require_sender
from market.horizon import too_far_ahead
from market.time import day_of


def report_on(source: Source, act: Act) -> Report:
    require_sender(act)
    report = Report(source.name)
    report.spend("bytes", len(source.content), limits.FILE_BYTES)
    return report


def record(kind: str, source: Source | None, act: Act, **details: Any) -> Upload:
    upload = Upload.keep(kind, source, act)
    act.record(f"sent aFRR {kind}", upload, **details)
    return upload


class Rights:
    """Whether a sender speaks for an area, day by day."""

    def __init__(self, act: Act) -> None:
        self._act = act
        self.platform = cache(Platform.on)

    def objection(self, area: str, period: int) -> str:
        platform = self.platform(day := day_of(period))
        if cause := too_far_ahead(day, self._act.at):
            return cause
        if area not in platform.members:
            return f"{area} does not take part on {day}. Remove the row."
        if not platform.speaks_for(self._act.user, area):
            return f"{area} is not an area of your TSO. Remove the row."
        return ""
