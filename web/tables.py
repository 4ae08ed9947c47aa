"""A table that shows on a page and downloads as CSV, from one description."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from html import escape
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import SafeString
from django.utils.text import slugify

from formats.output import rows_csv
from web.downloads import download
from web.templatetags import figures

PAGE_SIZE = 50


@dataclass(frozen=True)
class Column:
    title: str
    unit: str = ""  # a column with a unit holds numbers
    numeric: bool = False

    @property
    def is_numeric(self) -> bool:
        return self.numeric or bool(self.unit)

    @property
    def key(self) -> str:
        return slugify(f"{self.title} {self.unit}".replace("/", " per ")).replace("-", "_")


@dataclass(frozen=True)
class Link:
    value: object
    url: str
    text: str = ""  # shown in place of the value


@dataclass(frozen=True)
class Money:
    """Shown as "pays" or "receives"; downloaded with its sign."""

    value: Decimal
    own: bool = False


@dataclass(frozen=True)
class Badge:
    value: str
    tone: str = ""
    note: str = ""  # shown after it


@dataclass(frozen=True)
class Actions:
    """Links that act on a row. A screen reader hears `subject` with each; a file gets none."""

    subject: str
    urls: Mapping[str, str]  # by the text of the link


def _html(cell: object) -> str:
    """By hand, as `format_html` would be half of a long page's time. All text is escaped."""
    match cell:
        case str():
            return cell if isinstance(cell, SafeString) else escape(cell)
        case Link():
            return f'<a href="{escape(cell.url)}">{_html(cell.text or cell.value)}</a>'
        case Actions():
            return " · ".join(
                f'<a href="{escape(url)}" aria-label="{escape(f"{text} {cell.subject}")}">'
                f"{escape(text)}</a>"
                for text, url in cell.urls.items()
            )
        case Money():
            return figures.money(cell.value, cell.own)
        case Badge():
            note = cell.note and f" <small>{escape(cell.note)}</small>"
            return figures.badge(cell.value, cell.tone) + note
        case bool():
            return "yes" if cell else "no"
        case Decimal() | int() | None:
            return figures.number(cell)
        case date():
            text = figures.moment(cell) if isinstance(cell, datetime) else figures.day(cell)
            return f'<time datetime="{cell.isoformat()}">{text}</time>'
    return _html(str(cell))


def plain(cell: object) -> object:
    """A cell's bare value, for a file."""
    if isinstance(cell, Actions):
        return ""
    if isinstance(cell, Badge) and cell.note:
        return f"{cell.value}. {cell.note}"
    return plain(cell.value) if isinstance(cell, Link | Money | Badge) else cell


@dataclass(frozen=True)
class Table:
    """Show it with `{% include "web/table.html" with table=… %}`, in a view that ends in `page`."""

    name: str  # of the file, without .csv
    columns: Sequence[Column]
    rows: Sequence[Sequence[object]]
    title: str = ""
    empty: str = "Nothing here yet."
    total: Sequence[object] = ()
    page: Page[Any] | None = None

    def without_unit(self, unit: str) -> "Table":
        """Return it without the columns that have this unit."""
        kept = [n for n, column in enumerate(self.columns) if column.unit != unit]
        return replace(
            self,
            columns=[self.columns[n] for n in kept],
            rows=[[row[n] for n in kept] for row in self.rows],
            total=[self.total[n] for n in kept] if self.total else (),
        )

    def _rows(self, rows: Sequence[Sequence[object]]) -> SafeString:
        tags = ['<td class="num">' if column.is_numeric else "<td>" for column in self.columns]
        cells = (
            "".join([f"{tag}{_html(cell)}</td>" for tag, cell in zip(tags, row, strict=True)])
            for row in rows
        )
        return SafeString("".join(f"<tr>{each}</tr>\n" for each in cells))

    def head(self) -> SafeString:
        cells = []
        for column in self.columns:
            style = ' class="num"' * column.is_numeric
            unit = column.unit and f' <span class="unit">{escape(column.unit)}</span>'
            cells.append(f'<th scope="col"{style}>{_html(column.title)}{unit}</th>')
        return SafeString(f"<tr>{''.join(cells)}</tr>")

    def body(self) -> SafeString:
        return self._rows(self.rows)

    def foot(self) -> SafeString:
        return self._rows([self.total])

    def csv(self) -> bytes:
        header = [column.key for column in self.columns]
        return rows_csv(header, ([plain(cell) for cell in row] for row in self.rows))


@dataclass(frozen=True)
class LazyRows:
    """A long list that is no QuerySet, for `paged`."""

    first: Callable[[int | None], Sequence[Any]]  # reads so many rows; all of them for None

    def __getitem__(self, part: slice) -> Sequence[Any]:
        return self.first(part.stop)[part]

    def __len__(self) -> int:
        return len(self.first(None))


class _Uncounted(Paginator[Any]):
    """Counting years of rows takes longer than showing them, so it reads just one row ahead."""

    may_have_more = True

    def get_page(self, number: Any) -> Page[Any]:
        asked = str(number)
        n = max(int(asked), 1) if asked.isdecimal() and len(asked) < 10 else 1
        skipped = (n - 1) * self.per_page
        rows = list(self.object_list[skipped : skipped + self.per_page + 1])
        if skipped and not rows:
            return Paginator(self.object_list, self.per_page).get_page(n)
        self.count = skipped + len(rows)
        return Page(rows[: self.per_page], n, self)


def paged(request: HttpRequest, objects: Any, size: int = PAGE_SIZE) -> Page[Any]:
    """One page of a long list, or all of it for a download."""
    if "download" in request.GET:
        return Paginator(objects, 10**9).get_page(1)
    pages = _Uncounted if isinstance(objects, QuerySet | LazyRows) else Paginator
    return pages(objects, size).get_page(request.GET.get("page"))


def page(request: HttpRequest, template: str, context: Mapping[str, Any]) -> HttpResponse:
    """The page, or with `?download=NAME` one of the tables in its context."""
    if (name := request.GET.get("download")) is None:
        return render(request, template, dict(context))
    for value in context.values():
        for table in value if isinstance(value, list) else [value]:
            if isinstance(table, Table) and table.name == name:
                return download(f"{name}.csv", table.csv())
    raise Http404
