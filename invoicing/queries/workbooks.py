"""The sheet of a party's workbook that leads from its result to its invoices."""

from formats.xlsx import Formula
from grid.models import User
from invoicing.queries.documents import documents_of_month, in_outline, visible_documents
from settlement.models import Position
from settlement.operations.workbooks import Sheets
from settlement.rules.workbooks import FIRST_ROW, TOTAL_CELL, rounding_formula

_HEADER = (
    *("Document", "Type", "Issued", "Due", "Run"),
    *("Net, EUR", "VAT, %", "VAT, EUR", "Total, EUR"),
)


def invoices_sheet(position: Position, reader: User) -> Sheets:
    """List the month's documents up to this run. The last one follows from the summary."""
    run = position.run
    of_month = documents_of_month(run) & visible_documents(reader)
    found = of_month.filter(party=position.party, run__number__lte=run.number)
    documents = list(in_outline(found).order_by("run__number", "pk"))
    is_whole = sum(each.net_eur for each in documents) == position.amount_eur
    rows: list[list[object]] = []
    for n, document in enumerate(documents, start=FIRST_ROW):
        content = document.outline
        net: object = document.net_eur
        if is_whole and document == documents[-1]:
            earlier = f"-SUM(F{FIRST_ROW}:F{n - 1})" if rows else ""
            net = Formula(f"ROUND({TOTAL_CELL}{earlier},2)", document.net_eur)
        rows.append(
            [
                *(document.number, document.kind.label, content.issued_on),
                *(document.due_on, content.basis.run_number, net, content.vat.percent),
                Formula(rounding_formula(f"F{n}*G{n}", 100, exact_decimals=4), document.vat_eur),
                Formula(f"ROUND(F{n}+H{n},2)", document.gross_eur),
            ]
        )
    return {"Invoices": (_HEADER, rows)} if rows else {}
