"""A file of bids, for both markets: its tables, and then its documents as they were written."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from formats.entsoe import life
from formats.entsoe.life import Document, Ending
from formats.entsoe.reasons import AGAINST_MARKET_RULES, OTHER, WRONG_INTERVAL, code_and_text, coded
from formats.reader import parts_of, with_documents_opened
from formats.reading import ALL_TIME, Options, Version
from formats.report import Report, UnreadableError
from formats.tables.table import Table

T = TypeVar("T")


@dataclass(frozen=True)
class BidFile(Generic[T]):
    """The bids that stand at the end of a file."""

    of_tables: list[T]
    of_documents: list[T]
    documents: list[Document]
    code_of: Callable[[str], str]

    @property
    def parts(self) -> list[T]:
        return [*self.of_tables, *self.of_documents]

    @property
    def versions(self) -> list[Version]:
        return [each.version for each in self.documents]

    def endings(self, stored: Sequence[Version]) -> list[Ending]:
        """Return what each document ends of the stored bids, given the stored documents."""
        versions, found = self.versions, []
        for n, each in enumerate(self.documents):
            if cause := life.name_clash(each.version, stored):
                each.report.fault(cause)
            found.append(life.ending_of(each, [*stored, *versions[:n]], self.code_of))
        return found


def read_bid_file(
    content: bytes,
    report: Report,
    options: Options,
    columns: Sequence[str],
    *,
    read: Callable[[Report, Table | Document], T],
    without: Callable[[T, Ending], T],
    code_of: Callable[[str], str],
) -> BidFile[T]:
    """Read each part, and leave out of it the bids that a later document ends."""
    file, endings = BidFile[T]([], [], [], code_of), list[Ending]()
    with suppress(UnreadableError):
        parts = parts_of("bids", content, options, report, columns)
        for part, found in with_documents_opened(parts):
            with suppress(UnreadableError):
                if isinstance(found, Table):
                    file.of_tables.append(read(part, found))
                    continue
                count, bids = len(report.faults), read(part, found)
                _add_codes(report, count)
                if found.version.periods == ALL_TIME:
                    part.refuse(coded(WRONG_INTERVAL, "It has no valid timeInterval. Give it one."))
                ending = life.ending_of(found, file.versions, code_of)
                file.of_tables[:] = [without(each, ending) for each in file.of_tables]
                for n, earlier in enumerate(endings):
                    if ending.may_reach(earlier):
                        file.of_documents[n] = without(file.of_documents[n], ending)
                endings.append(ending)
                file.of_documents.append(bids)
                file.documents.append(found)
    for cause in life.objections(file.versions, file.versions):
        report.fault(cause)
    return file


def _add_codes(report: Report, start: int) -> None:
    """A fault in a document's bid that has no closer code breaks the market's rules."""
    for n, fault in enumerate(report.faults[start:], start):
        if code_and_text(fault.message)[0] == OTHER:
            report.faults[n] = replace(fault, message=coded(AGAINST_MARKET_RULES, fault.message))
