"""Invoices and credit notes: their numbers, their content, and what they add up to."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from grid.models import AuditEntry, Party
from invoicing.models import Backlog, Document, LostNumbers, Restore
from invoicing.operations.holding import RESTORED
from invoicing.operations.numbering import content_sha256
from invoicing.operations.restores import NUMBERED, NUMBERS_LOST, RECONCILED
from invoicing.rules.content import document_number
from invoicing.rules.differences import ZERO_EUR, Kind
from market.time import Month, market_date
from settlement.models import Position
from settlement.queries.runs import runs_in_force
from tieline.audit.trail import recorded

_ISSUED = [f"issued {kind.label.lower()}" for kind in Kind]


def numbering_faults() -> Iterator[str]:
    last, issued = 0, recorded(*_ISSUED)
    lost = {each.first_serial: each for each in LostNumbers.objects.all()}
    yield from _restore_faults()
    for serial, number, at in Document.objects.values_list("id", "number", "issued_at"):
        while last + 1 in lost:
            last = lost[last + 1].last_serial
        if any(serial in each.serials for each in lost.values()):
            yield f"{number} has a number that was lost in a restore"
        elif serial != last + 1:
            gone = " to ".join(map(str, sorted({last + 1, serial - 1})))
            yield f"there is a gap before {number}: no document has the number {gone}"
        if number != (due := document_number(serial, market_date(at))):
            yield f"document {serial} is numbered {number}, not {due}"
        if issued.pop(number, None) is None:
            yield f"the audit trail does not say that {number} was issued"
        last = serial
    for number in sorted(issued):
        yield f"the audit trail says that {number} was issued, but there is no such document"


def _restore_faults() -> Iterator[str]:
    """Compare restores and lost numbers with the trail, as only the trail can excuse a gap."""
    entries = AuditEntry.objects.filter(action=NUMBERS_LOST).values_list("details", flat=True)
    in_trail = {(each["first_serial"], each["last_serial"]) for each in entries}
    stored = set(LostNumbers.objects.values_list("first_serial", "last_serial"))
    for first, last in sorted(in_trail ^ stored):
        side = "the audit trail" if (first, last) in in_trail else "the table of lost numbers"
        yield f"only {side} says that the numbers {first} to {last} were lost"
    begun, numbered, ended = map(recorded, (RESTORED, NUMBERED, RECONCILED))
    for each in Restore.objects.all():
        in_table = (each.last_stored_serial, bool(each.numbered_at), bool(each.reconciled_at))
        serial = begun.pop(str(each), {}).get("last_stored_serial")
        if in_table != (serial, str(each) in numbered, str(each) in ended):
            yield f"{each} is not stored as the audit trail has it"
    yield from (f"the audit trail has {name}, which is not stored" for name in sorted(begun))


def faults() -> Iterator[str]:
    issued, stored = recorded(*_ISSUED), recorded("stored document")
    parties = dict(Party.objects.values_list("id", "code"))
    for each in Document.objects.iterator(chunk_size=200):
        found = [*_content_faults(each, parties.get(each.party_id))]
        found += _trail_faults(each, issued.get(each.number, {}), stored.get(each.number, {}))
        yield from (f"{each}: {fault}" for fault in found)
    yield from _total_faults(parties)


def _content_faults(document: Document, party: str | None) -> Iterator[str]:
    try:
        content = document.content
        pairs = {
            "number": (document.number, content.number),
            "type": (document.type_code, content.kind.value),
            "party": (party, content.party.code),
            "late invoice": (
                document.interest_on.number if document.interest_on else None,
                content.interest.number if content.interest else None,
            ),
            "due date": (document.due_on, content.due_on),
            "net amount": (document.net_eur, content.net_eur),
            "VAT": (document.vat_eur, content.vat_eur),
        }
    except (KeyError, TypeError, ValueError, ArithmeticError, AttributeError):
        yield "its content cannot be read"
        return
    for name, (held, printed) in pairs.items():
        if held != printed:
            yield f"its {name} is stored as {held}, but its content says {printed}"


def _trail_faults(
    document: Document, issued: dict[str, Any], stored: dict[str, Any]
) -> Iterator[str]:
    for name, column in (("net amount", "net_eur"), ("VAT", "vat_eur")):
        if column in issued and Decimal(issued[column]) != getattr(document, column):
            yield f"its {name} is {getattr(document, column)}, but was issued as {issued[column]}"
    # The earliest documents' entries have no such hash.
    if issued.get("content_sha256") not in (None, content_sha256(document.content_json)):
        yield "its content has been changed since it was issued"
    for ending, held in (("pdf", document.pdf_id), ("xml", document.xml_id)):
        if held != (made := stored.get(f"{ending}_sha256")):
            yield f"its {ending.upper()} has the hash {held}, but the audit trail has {made}"


def _total_faults(parties: dict[int, str]) -> Iterator[str]:
    """Unless they wait for billing details, a party's documents add up to its total in force."""
    key = ("run__scheme_code", "run__first_day", "party_id")
    invoiced: dict[tuple[str, date, int], Decimal] = defaultdict(lambda: ZERO_EUR)
    of_runs = Document.objects.filter(interest_on=None)
    for scheme, day, party, net_eur in of_runs.values_list(*key, "net_eur"):
        invoiced[scheme, day, party] += net_eur
    positions = Position.objects.filter(statement__run__in=runs_in_force()).values_list(
        "statement__run__scheme_code", "statement__run__first_day", "party_id", "amount_eur"
    )
    published = {(scheme, day, party): eur for scheme, day, party, eur in positions}
    for each in sorted({*invoiced, *published} - set(Backlog.objects.values_list(*key))):
        if invoiced[each] != (total_eur := published.get(each, ZERO_EUR)):
            yield (
                f"{each[0]} {Month.of(each[1])}: the documents of {parties.get(each[2])} add up to "
                f"{invoiced[each]} EUR, but {total_eur} EUR is published"
            )
