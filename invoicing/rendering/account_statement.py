"""A statement of account as a PDF, with a slip on which the party confirms the balance."""

from datetime import date, timedelta
from itertools import accumulate

from django.template.loader import render_to_string

from grid.models import Installation
from invoicing.queries.account_statements import AccountStatement
from invoicing.rendering.wording import DEMONSTRATION
from invoicing.rules.ageing import days_overdue
from invoicing.rules.differences import Kind
from market.time import market_date
from web.pdf import from_html
from web.printing import printed
from web.tables import Column, Table
from web.templatetags.figures import day


def _open_items_table(statement: AccountStatement) -> Table:
    rows = [
        [
            each.number,
            Kind(each.type_code).label,
            market_date(each.issued_at),
            each.due_on,
            days_overdue(each.due_on, statement.until) or None,
            each.gross_eur,
            each.open_eur,
        ]
        for each in statement.open.items
    ]
    columns = [
        *map(Column, ("Document", "Type", "Issued", "Due")),
        Column("Overdue", "days"),
        *(Column(title, "EUR") for title in ("Total", "Open")),
    ]
    total = ["Balance", *[None] * 5, statement.open.balance_eur]
    return Table("open", columns, rows, total=total)


def _movements_table(statement: AccountStatement) -> Table:
    amounts_eur = (each.amount_eur for each in statement.movements)
    opening_eur, *balances_eur = accumulate(amounts_eur, initial=statement.opening_eur)
    rows: list[list[object]] = [
        [statement.since - timedelta(days=1), "Balance brought forward", None, opening_eur],
        *([*each, eur] for each, eur in zip(statement.movements, balances_eur, strict=True)),
    ]
    columns = [Column("Date"), Column("What"), Column("Amount", "EUR"), Column("Balance", "EUR")]
    total = [statement.until, "Balance", None, statement.open.balance_eur]
    return Table("movements", columns, rows, total=total)


def html(statement: AccountStatement, *, today: date) -> str:
    balance_eur, known_until = statement.open.balance_eur, statement.bank_known_until
    debtor, creditor = statement.entity, statement.party
    if balance_eur < 0:
        debtor, creditor = creditor, debtor
    context = {
        "statement": statement,
        "title": f"Statement of account at {day(statement.until)}",
        "today": today,
        "traders": [("From", statement.entity), ("To", statement.party)],
        "balance_eur": balance_eur,
        "debtor": debtor,
        "creditor": creditor,
        "lacks_bank_days": not known_until or known_until < statement.until,
        "open_items": printed(_open_items_table(statement)),
        "movements": printed(_movements_table(statement)),
        "demonstration": DEMONSTRATION if Installation.is_demonstration() else "",
    }
    return render_to_string("invoicing/account_statement.html", context)


def write(statement: AccountStatement, *, today: date) -> bytes:
    return from_html(html(statement, today=today))
