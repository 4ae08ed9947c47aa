"""The life of a market document, for all schemes: which version counts, and what it ends."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from formats.entsoe.reasons import SERIES_CONFLICT, VERSION_CONFLICT, WRONG_AREA, coded
from formats.reading import Version
from formats.report import Report, listed, quoted

CANCELLED = ("A09", "A13")  # or withdrawn; the status of a document, or of a bid
INTERMEDIATE = ("A01", "A35")  # or preliminary
PROVIDERS = ("A46", "A39")  # the role of a provider of bids, or of whoever sends data for one
_COMPLETE_SET = "B40"
_TRANSPARENCY_PLATFORM = "10X1001A1001A450"


@dataclass(frozen=True)
class Document:
    """A document that has been looked through once. Its points are still unread."""

    content: bytes
    report: Report
    name: str  # of its root element
    header: dict[str, str]
    version: Version
    series: list[dict[str, str]]  # the texts of each TimeSeries
    reasons: list[str]  # what an acknowledgement says


def is_cancelled(version: Version) -> bool:
    return version.status in CANCELLED


def is_complete_set(version: Version) -> bool:
    return version.type == _COMPLETE_SET and not is_cancelled(version)


def is_cancelled_series(texts: dict[str, str]) -> bool:
    return texts.get("cancelledTS") == "A01"


def withdraws_values(version: Version) -> bool:
    """Tell whether a document of series takes away values of its earlier revisions."""
    return is_cancelled(version) or version.has_cancelled_series


def _overlap(one: range, other: range) -> bool:
    return one.start < other.stop and other.start < one.stop


def are_one_document(one: Version, other: Version) -> bool:
    """Tell whether these are versions of one document.

    Some senders use one mRID for every day or process, so those must agree too.
    """
    same = (one.sender, one.mrid, one.process) == (other.sender, other.mrid, other.process)
    return bool(one.mrid) and same and _overlap(one.periods, other.periods)


def _are_rivals(one: Version, other: Version) -> bool:
    """Tell whether only one of the two can count. Their revisions then decide."""
    if not are_one_document(one, other):
        return False
    if is_cancelled(one) or is_cancelled(other):
        return True
    # Final against intermediate values is decided period by period, whatever the revisions are.
    if (one.status in INTERMEDIATE) != (other.status in INTERMEDIATE):
        return False
    if one.revision != other.revision:
        return True
    # A reply of the platform is a download, and its mRID says nothing about other replies.
    has_author = one.sender not in ("", _TRANSPARENCY_PLATFORM)
    return has_author and not one.subjects.isdisjoint(other.subjects)


def _age(version: Version) -> tuple[int, str, bool]:
    return version.revision, version.created, is_cancelled(version)


def replaces(new: Version, old: Version) -> bool:
    return _are_rivals(new, old) and _age(new) > _age(old)


def label(version: Version) -> str:
    return f"revision {version.revision} of document {quoted(version.mrid)}"


def _objection(new: Version, known: Iterable[Version]) -> str:
    """Say why a document cannot follow those that are known. An exact copy of the newest can."""
    rivals = [each for each in known if _are_rivals(new, each)]
    newest = max(rivals, key=_age, default=None)
    if newest is None or newest.sha256 == new.sha256 or _age(new) > _age(newest):
        return ""
    if is_cancelled(newest) and new.revision <= newest.revision:
        cause = f"revision {newest.revision} has cancelled that document"
    elif new.revision < newest.revision:
        cause = f"revision {newest.revision} has already arrived"
    else:
        cause = "that revision has already arrived with other content"
    remedy = f"To change it, send revision {newest.revision + 1}."
    return coded(VERSION_CONFLICT, f"This is {label(new)}, but {cause}. {remedy}")


def newest_of(versions: Sequence[Version]) -> list[Version]:
    """Leave out the versions that another of them replaces."""
    return [old for old in versions if not any(replaces(new, old) for new in versions)]


def objections(versions: Sequence[Version], known: Sequence[Version]) -> list[str]:
    """Say why a file's documents cannot follow the known ones. It may repeat older revisions."""
    return [cause for each in newest_of(versions) if (cause := _objection(each, known))]


def leaves_out(new: Version, old: Version) -> bool:
    """Tell whether a revision lacks a series, or some of the time, of the one that it replaces."""
    is_shorter = new.periods.start > old.periods.start or new.periods.stop < old.periods.stop
    return replaces(new, old) and (is_shorter or not old.subjects <= new.subjects)


def in_order(documents: Iterable[Document]) -> list[Document]:
    """Sort a file's documents as they were written, whatever their names. A copy counts once."""
    distinct = {each.version.sha256: each for each in documents}
    ordered = sorted(distinct.values(), key=lambda each: each.version.created)
    places = defaultdict(list)
    for place, each in enumerate(ordered):
        places[each.version.sender, each.version.mrid or place].append(place)
    for own in places.values():
        by_age = sorted((ordered[place] for place in own), key=lambda each: _age(each.version))
        for place, each in zip(own, by_age, strict=True):
            ordered[place] = each
    return ordered


def in_force(documents: Sequence[Document]) -> Iterator[Document]:
    """Yield the documents of series whose values count. A revision replaces all before it."""
    for each in documents:
        newer = [other for other in documents if replaces(other.version, each.version)]
        if newer:
            each.report.note(f"It was left out, as {label(newer[-1].version)} replaces it.")
        elif is_cancelled(each.version) or _has_only_cancelled_series(each):
            each.report.note("It is cancelled, so its values were left out.")
        else:
            yield each


def _has_only_cancelled_series(document: Document) -> bool:
    return bool(document.series) and all(map(is_cancelled_series, document.series))


def written_at(text: str) -> str:
    """Return a createdDateTime in a form that sorts by time, or "" if it is no time."""
    try:
        moment = datetime.fromisoformat(text)
        offset = moment.utcoffset()
        return (moment.replace(tzinfo=None) - offset).isoformat() if offset is not None else ""
    except (ValueError, OverflowError):
        return ""


@dataclass(frozen=True)
class Ending:
    """The earlier bids that a document ends. Its own bids then take their place."""

    version: Version
    report: Report
    periods: range
    bids: frozenset[tuple[str, str]]  # each as its area or zone, and its mRID
    emptied: frozenset[str]  # the areas or zones in which every bid ends

    @property
    def places(self) -> set[str]:
        return {place for place, _ in self.bids} | self.emptied

    def ends(self, place: str, mrid: str, periods: range) -> bool:
        is_named = place in self.emptied or (place, mrid) in self.bids
        return is_named and _overlap(periods, self.periods)

    def may_reach(self, earlier: "Ending") -> bool:
        """Tell whether it can end any bid that an earlier document brought."""
        if _are_from_two_providers(self.version, earlier.version):
            return False
        is_named = bool(self.emptied) or not self.bids.isdisjoint(earlier.bids)
        return is_named and _overlap(self.periods, earlier.periods)


def _are_from_two_providers(one: Version, other: Version) -> bool:
    return one.sender != other.sender and one.role in PROVIDERS and other.role in PROVIDERS


def ending_of(
    document: Document, earlier: Iterable[Version], code_of: Callable[[str], str]
) -> Ending:
    """Work out what a document of bids ends, given the versions that came before it.

    It ends the bids that it names. A cancelled document also ends those of its earlier revisions.
    A complete set ends all bids of its areas, or only its sender's if that is a provider.
    `code_of` gives the code of a domain, or raises ValueError.
    """
    version, report = document.version, document.report
    earlier = [each for each in earlier if _overlap(each.periods, version.periods)]
    revisions = [each for each in earlier if are_one_document(each, version)]
    is_complete = is_complete_set(version)
    gone = revisions if is_cancelled(version) else []
    if is_complete and version.role in PROVIDERS:
        same_source = (version.sender, version.process)
        gone = [each for each in earlier if (each.sender, each.process) == same_source]
    named = version.subjects.union(*(each.subjects for each in gone))
    codes = {}
    for domain in sorted({domain for domain, _ in named}) or [
        document.header.get("domain.mRID", "")
    ]:
        try:
            codes[domain] = code_of(domain)
        except ValueError as error:
            report.fault(coded(WRONG_AREA, str(error)))
    # A revision may shorten the time of its document, and of its bids with it.
    spans = [each.periods for each in (version, *([] if is_complete else revisions))]
    return Ending(
        version,
        report,
        range(min(each.start for each in spans), max(each.stop for each in spans)),
        frozenset((codes[domain], mrid) for domain, mrid in named if domain in codes),
        frozenset(codes.values() if is_complete and version.role not in PROVIDERS else ()),
    )


def name_clash(new: Version, known: Iterable[Version]) -> str:
    """Say which of a provider's bids would end those of another, as they have the same mRID."""
    for other in known:
        is_other = _are_from_two_providers(new, other) and _overlap(new.periods, other.periods)
        if is_other and (shared := sorted(quoted(e) for _, e in new.subjects & other.subjects)):
            cause = f"Another provider has sent a bid with the same mRID: {listed(shared)}."
            return coded(SERIES_CONFLICT, f"{cause} Give each bid its own.")
    return ""
