"""A dated fact as a timeline, a change to it, and the published results that the change reaches."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Field
from django.utils.text import capfirst

from formats.records import KFactorRecord
from grid.models import Dated
from market.fixed import trimmed
from market.time import market_date, midnight
from market.timeline import Difference, Edit, Span, Timeline
from web.templatetags import figures
from web.versions import Version

Fields = dict[str, Any]

_MOST_SENTENCES = 12


def rows_of(model: type[Dated], subject: Fields) -> list[Dated]:
    related = [name for name in model.VALUES if model._meta.get_field(name).is_relation]
    rows = model.objects.filter(**subject).current().order_by("valid")
    return list(rows.select_related(*related) if related else rows)


def span_of(row: Dated) -> Span:
    return Span(row.valid_from, row.valid_to, row.fields_of(row.VALUES))


def timeline_of(
    model: type[Dated], subject: Fields, rows: Iterable[Dated] | None = None
) -> Timeline:
    """Read what is recorded for a subject. Pass `rows` if they are loaded already."""
    spans = map(span_of, rows_of(model, subject) if rows is None else rows)
    return Timeline.of(spans, default=model.default_for(subject))


def k_factor_edits(records: Iterable[KFactorRecord]) -> dict[str, list[Edit]]:
    """Turn a list of K-factors into edits, by the code of their area."""
    edits: dict[str, list[Edit]] = {}
    for record in records:
        edit = Edit({"k_mw_per_hz": record.k_mw_per_hz}, record.valid_from)
        edits.setdefault(record.area, []).append(edit)
    return edits


def time_text(moment: datetime) -> str:
    """Write a moment in market time, and leave out the time of day at midnight."""
    is_midnight = moment == midnight(market_date(moment))
    return figures.day(moment) if is_midnight else figures.moment(moment)


def stretch_text(span: Span) -> str:
    start = f"from {time_text(span.start)}" if span.start else "from the beginning"
    return f"{start} until {time_text(span.end)}" if span.end else f"{start}, with no end"


def _value_text(value: object) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case Decimal() | int():
            return figures.number(trimmed(Decimal(value)))
        case list():
            return " and ".join(map(str, value))
        case dict():
            return " and ".join(f"{name} {each}" for name, each in sorted(value.items()))
    return str(value or "none")


@dataclass(frozen=True)
class Change:
    """One subject's timeline before and after an operation."""

    model: type[Dated]
    subject: Fields
    before: Timeline
    after: Timeline

    @cached_property
    def differences(self) -> list[Difference]:
        return self.after.differences_from(self.before)

    def reaches(self, start: datetime, end: datetime) -> bool:
        return any(each.overlaps(start, end) for each in self.differences)

    def reaches_moment(self, moment: datetime) -> bool:
        return bool(self.before.at(moment) != self.after.at(moment))

    @property
    def title(self) -> str:
        noun = capfirst(str(self.model._meta.verbose_name))
        names = "–".join(str(part or "settlement entity") for part in self.subject.values())
        return f"{noun}: {names}" if names else noun

    def text(self, values: Fields | None, names: Sequence[str] = ()) -> str:
        """Write a value for people. `names` picks some of its fields."""
        if values is None:
            default = self.before.default
            return f"the default, {self.text(default)}" if default else "nothing"
        return ", ".join(self._field_text(name, values[name]) for name in names or values)

    def _field_text(self, name: str, value: Any) -> str:
        field = self.model._meta.get_field(name)
        assert isinstance(field, Field)
        text = _value_text(dict(field.flatchoices).get(value) if field.choices else value)
        return self.model.WORDING.get(name, f"{field.verbose_name} {{}}").format(text)

    def sentences(self) -> list[str]:
        """Say what is different afterwards, with one sentence for each stretch."""
        found = []
        for each in self.differences[:_MOST_SENTENCES]:
            old, new = each.old_value, each.value
            names = [name for name in new if old[name] != new[name]] if old and new else []
            if new is None and not self.before.default:
                what = f"removed (was {self.text(old)})"
            elif old is None and not self.before.default:
                what = f"added ({self.text(new)})"
            else:
                what = f"{self.text(new, names)} (was {self.text(old, names)})"
            found.append(f"{capfirst(stretch_text(each))}: {what}.")
        if more := len(self.differences) - len(found):
            found.append(f"And {more:,} more.")
        return found


@dataclass(frozen=True)
class Published:
    """A published result, such as a scheme's month or a day's auction."""

    title: str
    url: str


Source = Callable[[Sequence[Change]], Iterable[Published]]
_sources: list[Source] = []


def register(source: Source) -> None:
    """Let an app that publishes results say which of them some changes reach."""
    _sources.append(source)


@dataclass(frozen=True)
class Preview:
    """All that a user is shown before some changes are saved."""

    changes: Sequence[Change]
    published: Sequence[Published]

    @classmethod
    def of(cls, changes: Sequence[Change]) -> "Preview":
        reached = [each for source in _sources for each in source(changes)] if changes else []
        return cls(changes, reached)

    @property
    def published_text(self) -> str:
        titles = "; ".join(each.title for each in self.published)
        return f"The change reaches published results, which stay as they are: {titles}."

    @cached_property
    def version(self) -> Version:
        facts = {change.title: " ".join(change.sentences()).rstrip(".") for change in self.changes}
        facts["Published results reached"] = "; ".join(each.title for each in self.published)
        timelines = [
            [(stretch_text(span), change.text(span.value)) for span in timeline.spans()]
            for change in self.changes
            for timeline in (change.before, change.after)
        ]
        return Version(facts, hidden=timelines)
