"""The lines of many documents, as one list."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import cached_property
from itertools import accumulate

from django.db.models import F, Func, IntegerField, QuerySet

from invoicing.models import Document
from invoicing.queries.documents import in_outline
from invoicing.rules.content import Content
from invoicing.rules.lines import InvoiceLine, lines_of
from market.time import midnight

_LINE_COUNT = Func(
    "content_json",
    template="jsonb_array_length(%(expressions)s #> '{figures,lines}')",
    output_field=IntegerField(),
)


def issued_between(
    documents: QuerySet[Document], since: date | None, until: date | None
) -> QuerySet[Document]:
    """Keep those issued on these market days, which are also the days that they are booked on."""
    if since:
        documents = documents.filter(issued_at__gte=midnight(since))
    if until:
        documents = documents.filter(issued_at__lt=midnight(until + timedelta(days=1)))
    return documents


def outlines(documents: QuerySet[Document]) -> QuerySet[Document, tuple[int, str, object]]:
    """Select what `lines_in` needs of each document."""
    return in_outline(documents).values_list("pk", "run__scheme_code", F("outline_json"))


def lines_in(found: Iterable[tuple[int, str, object]]) -> Iterator[InvoiceLine]:
    for pk, scheme_code, outline in found:
        assert isinstance(outline, dict)
        yield from lines_of(Content.from_json(outline), scheme_code=scheme_code, document_id=pk)


class Lines:
    """The lines in the order of their documents. A slice reads only the documents that it needs."""

    def __init__(self, documents: QuerySet[Document]) -> None:
        self._documents = documents.order_by("pk")

    @cached_property
    def _spans(self) -> list[tuple[int, int, int]]:
        """List each document's id, the place of its first line, and that after its last."""
        counts = list(self._documents.values_list("pk", _LINE_COUNT))
        stops = accumulate(count for _, count in counts)
        return [(pk, stop - count, stop) for (pk, count), stop in zip(counts, stops, strict=True)]

    def __len__(self) -> int:
        return self._spans[-1][2] if self._spans else 0

    def __getitem__(self, part: slice) -> list[InvoiceLine]:
        start, stop, _ = part.indices(len(self))
        if not (needed := [each for each in self._spans if each[1] < stop and each[2] > start]):
            return []
        documents = self._documents.filter(pk__range=(needed[0][0], needed[-1][0]))
        skipped = needed[0][1]
        return list(lines_in(outlines(documents)))[start - skipped : stop - skipped]
