"""The receipt for a file, as an acknowledgement document (IEC 62325-451-1, version 8.1)."""

import re
from collections.abc import Sequence
from datetime import datetime

from formats.decoding import as_utf8
from formats.entsoe.opening import open_document
from formats.entsoe.reasons import code_and_text
from formats.entsoe.writing import (
    ID_LENGTH,
    Envelope,
    add,
    add_created,
    add_parties,
    add_reason,
    new_document,
    serialised,
)
from formats.reading import ReadError, Source
from formats.report import Report, UnreadableError
from formats.unpack import is_archive

NAMESPACE = "urn:iec62325.351:tc57wg16:451-1:acknowledgementdocument:8:1"
_TITLE_LENGTH = 150


def acknowledgement(
    envelope: Envelope, source: Source, *, faults: Sequence[str] = (), warnings: Sequence[str] = ()
) -> bytes:
    """Rejects the file if there are faults, and otherwise accepts it."""
    root = new_document("Acknowledgement_MarketDocument", NAMESPACE)
    add(root, "mRID", envelope.mrid[:ID_LENGTH])
    add_created(root, envelope)
    add_parties(root, envelope)
    for name, text in _received(source).items():
        if text:
            add(root, f"received_MarketDocument.{name}", text)
    if faults:
        add_reason(root, "A02", "Message fully rejected")
    else:
        add_reason(root, "A01", "Message fully accepted")
    for text in faults:
        add_reason(root, *code_and_text(text))
    for text in warnings:
        add_reason(root, "A95", text)  # complementary information
    return serialised(root)


def _received(source: Source) -> dict[str, str]:
    """How the sender knows the file, leaving out what the schema would not allow."""
    header = _header(source.content)
    revision = header.get("revisionNumber", "")
    created = header.get("createdDateTime", "")
    return {
        "mRID": header.get("mRID", "")[:ID_LENGTH],
        "revisionNumber": revision if re.fullmatch(r"[1-9][0-9]{0,2}", revision) else "",
        "title": source.name[:_TITLE_LENGTH],
        "createdDateTime": created if _is_utc_time(created) else "",
    }


def _header(content: bytes) -> dict[str, str]:
    if is_archive(content) or b"<" not in content[:100]:
        return {}
    report = Report("")
    try:
        return open_document(as_utf8(content, report)[0], report).header
    except (ReadError, UnreadableError):
        return {}


def _is_utc_time(text: str) -> bool:
    try:
        return f"{datetime.fromisoformat(text):%Y-%m-%dT%H:%M:%SZ}" == text and text[4] == "-"
    except ValueError:
        return False
