"""Choosing the time series of a market document that are of the kind asked for."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace

from lxml import etree

from formats.auctions import COUPLED, OTHERS_LEFT_OUT, only_other_sequences
from formats.batches import STAGED_KINDS, Stage
from formats.entsoe import tree
from formats.entsoe.life import INTERMEDIATE, Document, is_cancelled, is_cancelled_series
from formats.entsoe.opening import open_document, refusing_bad_xml, series_elements
from formats.entsoe.tree import Element, line_of
from formats.report import Report, listed, quoted

# A business type decides before the document's type does. docs/file-formats.md has both tables.
_BY_BUSINESS_TYPE = {
    "B63": "schedules",
    "C25": "k_factors",
    "C38": "frequency",
    "C39": "day_ahead_prices",
}
_BY_DOCUMENT_TYPE = {
    "A01": "schedules",
    "A04": "schedules",
    "A09": "schedules",
    "B26": "schedules",
    "A11": "meters",
    "A45": "meters",
    "A46": "meters",
    "A47": "meters",
    "A44": "day_ahead_prices",
    "A85": "imbalance_prices",
    "B42": "k_factors",
}
_RESULTS = ("A21", "B33", "C33", "C34", "C35", "C36", "C37")
_MEASUREMENTS = ("A45", "A46", "A47")
_STAGE_OF_PROCESS = {
    "A01": Stage.PROVISIONAL,  # day ahead
    "A02": Stage.PARTIAL,  # intraday, incremental
    "A12": Stage.PARTIAL,  # long term
    "A14": Stage.PARTIAL,  # forecast
    "A17": Stage.FINAL,  # the whole schedule day
    "A18": Stage.FINAL,  # day ahead and intraday together
    "A19": Stage.PARTIAL,  # intraday, accumulated
}
_DAY_AHEAD, _TOTAL = "A01", "A05"
_SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"


@dataclass(frozen=True)
class TimeSeries:
    element: Element
    texts: dict[str, str]
    header: dict[str, str]  # of the document
    is_intermediate: bool = False  # by the document's status

    @property
    def line(self) -> int:
        return line_of(self.element)

    def text(self, *names: str) -> str:
        """The first that the series has, or else the document. Names vary between versions."""
        found = (texts.get(name) for texts in (self.texts, self.header) for name in names)
        return next(filter(None, found), "")

    @property
    def document_type(self) -> str:
        return self.header.get("type", "").upper()

    @property
    def business_type(self) -> str:
        return self.texts.get("businessType", "").upper()

    @property
    def kind(self) -> str:
        if self.business_type in _RESULTS:
            return ""
        by_document = _BY_DOCUMENT_TYPE.get(self.document_type, "")
        return _BY_BUSINESS_TYPE.get(self.business_type, by_document)

    @property
    def contract(self) -> str:
        return self.text("contract_MarketAgreement.type", "marketAgreement.type").upper()

    @property
    def is_total(self) -> bool:
        """Tell whether it covers every type of contract."""
        return self.contract in ("", _TOTAL)

    @property
    def stage(self) -> Stage:
        stage = Stage.FINAL
        if self.kind == "schedules":
            by_contract = Stage.FINAL if self.is_total else Stage.PROVISIONAL
            stage = _STAGE_OF_PROCESS.get(self.text("process.processType").upper(), by_contract)
        if self.is_intermediate and self.kind in STAGED_KINDS:
            return min(stage, Stage.PROVISIONAL)
        return stage

    @property
    def sequence(self) -> str:
        return self.text(_SEQUENCE).lstrip("0") or COUPLED

    @property
    def domains(self) -> tuple[str, str]:
        """Energy flows out of the first and into the second."""
        return self.text("out_Domain.mRID"), self.text("in_Domain.mRID")


def streamed_series(document: Document, kind: str) -> Iterator[TimeSeries]:
    """Yield the series of one kind. Each loses its points when the next is asked for."""
    _refuse_other_documents(document)
    is_intermediate, unread = document.version.status in INTERMEDIATE, etree.Element("unread")
    every = [TimeSeries(unread, e, document.header, is_intermediate) for e in document.series]
    chosen = set(map(id, _chosen(every, kind, document.report)))
    for series, element in zip(every, series_elements(document), strict=True):
        if id(series) in chosen:
            yield replace(series, element=element)


def chosen_series(content: bytes | Document, kind: str, report: Report) -> list[TimeSeries]:
    """Return the series of one kind, all with their points."""
    found = streamed_series(open_document(content, report), kind)
    return [replace(series, element=copy(series.element)) for series in found]


def _chosen(every: list[TimeSeries], kind: str, report: Report) -> list[TimeSeries]:
    every = [series for series in every if not is_cancelled_series(series.texts)]
    if not every:
        report.refuse("The document has no time series. Send one with values.")
    chosen = [series for series in every if _is_of(series, kind)]
    others = listed(_described(series) for series in every if not _is_of(series, kind))
    if not chosen:
        report.refuse(
            f"It holds {others}, not {kind}. Send it as what it is, or send another file."
        )
    if others:
        report.note(f"It also holds {others}, which was left out.")
    if kind == "day_ahead_prices":
        return _coupled_auction(chosen, report)
    return _total_schedules(chosen, report) if kind == "schedules" else chosen


def root_of(content: bytes, report: Report) -> Element:
    with refusing_bad_xml(content, report):
        return tree.parse(content)


def _refuse_other_documents(document: Document) -> None:
    name, report = document.name, document.report
    if name.startswith("Acknowledgement"):
        said = listed(document.reasons)
        what = 'a "no matching data" reply' if "no matching data" in said.lower() else "a receipt"
        report.refuse(
            f"This is {what} (an acknowledgement), with no values. It says: {said.rstrip('.')}. "
            "Send the document that has the data."
        )
    if not name.endswith("_MarketDocument"):
        report.refuse(
            f"{quoted(name)} is not an ENTSO-E market document (IEC 62325-451). "
            "Send one, or a table."
        )
    if is_cancelled(document.version):
        report.refuse("The document is cancelled or withdrawn. Send the one in force.")


def _is_of(series: TimeSeries, kind: str) -> bool:
    """No code marks a virtual tie-line, so there the sender's word counts."""
    if kind == "virtual_tie_lines":
        return series.kind == "meters" and series.document_type in _MEASUREMENTS
    return series.kind == kind


def _described(series: TimeSeries) -> str:
    codes = f"document type {series.document_type[:9]}, business type {series.business_type[:9]}"
    return f"{series.kind or 'other data'} ({codes})"


def _coupled_auction(every: list[TimeSeries], report: Report) -> list[TimeSeries]:
    day_ahead = [series for series in every if series.contract in ("", _DAY_AHEAD)]
    if not day_ahead:
        contracts = listed(series.contract for series in every)
        report.refuse(f"It holds only intraday or other prices (contract {contracts}). Send A01.")
    coupled = [series for series in day_ahead if series.sequence == COUPLED]
    if not coupled:
        sequences = listed(series.sequence for series in day_ahead)
        report.refuse(only_other_sequences(sequences))
    if len(coupled) < len(every):
        report.note(OTHERS_LEFT_OUT)
    return coupled


def _total_schedules(every: list[TimeSeries], report: Report) -> list[TimeSeries]:
    """The Transparency Platform gives the day-ahead schedule beside the total that contains it."""
    with_total = {frozenset(series.domains) for series in every if series.contract == _TOTAL}
    kept = [
        series
        for series in every
        if series.contract == _TOTAL or frozenset(series.domains) not in with_total
    ]
    if len(kept) < len(every):
        report.note("The total schedule (A05) was read, and the others that it contains left out.")
    if partial := listed(each.contract for each in kept if not each.is_total):
        report.note(
            f"It holds contract type {partial}, not the total (A05): trades may be missing."
        )
    return kept
