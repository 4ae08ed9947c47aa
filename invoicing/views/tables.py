"""The tables that several pages show."""

from collections.abc import Iterable
from typing import Any

from grid.acts import Act
from invoicing.models import Document, Posting, Transfer
from invoicing.queries.documents import state_of
from market.time import market_date
from web.paths import path_to
from web.tables import Badge, Column, Link, Money, Table

_TONES = {"overdue": "bad", "open": "warn", "being paid": "info", "settled": "good"}
_TRANSFER_TONES = {
    "awaiting approval": "warn",
    "ordered": "info",
    "paid": "good",
    "returned": "bad",
}


def state_badge(document: Document, act: Act) -> Badge:
    state = state_of(document, market_date(act.at))
    return Badge(state.capitalize(), _TONES.get(state, ""))


def transfer_badge(transfer: Transfer, *, is_double: bool = False) -> Badge:
    if is_double:
        return Badge(f"{transfer.state.capitalize()}: double payment", "bad")
    return Badge(transfer.state.capitalize(), _TRANSFER_TONES.get(transfer.state, ""))


def link_to(document: Document | None) -> Link | str:
    return Link(document.number, document.get_absolute_url()) if document else ""


def documents_table(name: str, documents: Iterable[Document], act: Act, **options: Any) -> Table:
    own = act.person.is_analyst
    columns = [
        *map(Column, ("Number", "Type", "Party", "Month")),
        *(Column(title, "EUR") for title in ("Total", "Open")),
        *map(Column, ("Due", "State", "File")),
    ]
    rows = [
        [
            link_to(each),
            each.kind.label,
            each.party.code,
            f"{each.run.month}{each.run.scheme.title_suffix}",
            Money(each.gross_eur, own),
            Money(each.open_eur, own),
            each.due_on,
            state_badge(each, act),
            Link(f"{each}.pdf", path_to("invoice-file", each.pk, "pdf"), "PDF"),
        ]
        for each in documents
    ]
    return Table(name, columns, rows, **options)


def movements_table(postings: Iterable[Posting], act: Act, **options: Any) -> Table:
    """Postings on a party's account, with their running sum."""
    own = act.person.is_analyst
    rows = [
        [
            each.entry.booked_on,
            link_to(each.document),
            each.entry.text,
            -each.debit_eur,
            Money(-each.running_debit_eur, own),
        ]
        for each in postings
    ]
    columns = [
        *map(Column, ("Date", "Document", "What")),
        Column("In your favour" if own else "In the party's favour", "EUR"),
        Column("Then open", "EUR"),
    ]
    return Table("movements", columns, rows, "Movements", "Nothing was to be paid.", **options)
