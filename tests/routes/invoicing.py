from dataclasses import replace

from invoicing.models import BankLine, Posting
from invoicing.operations import payments, payouts
from invoicing.queries.documents import owed_to_parties, visible_documents
from tests.invoicing.helpers import documents, publish
from tests.support import bank
from tests.support.world import MARCH, NOW


def make(made):
    """With two more months, whose directions are known."""
    act = made.act("operator")
    publish(MARCH + -1, FR="-100", BE="100")
    made.invoice = documents("FR")[-1]
    publish(MARCH + -2, BE="-100", CH="100")
    made.payout = payouts.create_payout([documents("CH")[-1]], act=act)
    made.transfer = made.payout.transfers.get()
    made.owed = owed_to_parties(visible_documents(act.user)).filter(party__code="BE").last()
    made.number, made.owed_number = made.invoice.number, made.owed.number
    made.posting = Posting.objects.filter(document=made.invoice).first()
    paid = bank.paying(made.invoice)
    made.statement = bank.statement([paid, replace(paid, reference="?")], on=NOW.date())
    payments.import_statement("statement.xml", made.statement, act=act)
    made.payment, made.stray = BankLine.objects.order_by("id")


TABLE = """
anon oper audi own  othr dele admn
in   200  200  200  200  200  200  GET /invoices/
in   200  200  200  404  404  200  GET /invoices/$invoice/
in   200  200  200  404  404  200  GET /invoices/$invoice/pdf/
in   200  200  200  404  404  200  GET /invoices/$invoice/ubl/
in   200  403  403  404  404  403  GET /invoices/$invoice/reissue/
in   302  403  403  404  404  403  POST /invoices/$invoice/reissue/
     reason=r
in   200  200  302  302  200  302  GET /invoices/accounts/
in   200  200  200  404  404  200  GET /invoices/accounts/FR/
in   200  200  404  404  404  404  GET /invoices/ledger/
in   200  200  404  404  404  404  GET /invoices/payments/
in   302  403  404  404  404  404  POST /invoices/payments/
     file=@statement
in   200  200  404  404  404  404  GET /invoices/payments/$payment/
in   302  403  404  404  404  404  POST /invoices/payments/$stray/
     reason=r
in   302  403  404  404  404  404  POST /invoices/payments/$payment/undo/
in   200  200  404  404  404  404  GET /invoices/payments/$payment/statement/
in   200  200  404  404  404  404  GET /invoices/payouts/
in   302  403  403  403  403  403  POST /invoices/payouts/new/
     documents=$owed
in   200  200  404  404  404  404  GET /invoices/payouts/$payout/
in   200  403  404  404  404  404  GET /invoices/transfers/$transfer/withdraw/
in   302  403  404  404  404  404  POST /invoices/transfers/$transfer/withdraw/
     reason=r

401  200  200  200  200  nil  200  GET /api/v1/invoices/
401  200  200  200  404  404  200  GET /api/v1/invoices/$invoice/
401  200  200  200  200  nil  200  GET /api/v1/ledger/
401  200  200  200  404  404  200  GET /api/v1/ledger/$posting/
401  200  200  200  nil  nil  200  GET /api/v1/bank-changes/
401  200  200  200  404  404  200  GET /api/v1/bank-changes/$bank_change/
401  200  200  nil  nil  nil  nil  GET /api/v1/payments/
401  200  200  404  404  404  404  GET /api/v1/payments/$payment/
401  200  200  nil  nil  nil  nil  GET /api/v1/payouts/
401  200  200  404  404  404  404  GET /api/v1/payouts/$payout/
401  200  200  nil  nil  nil  nil  GET /api/v1/transfers/
401  200  200  404  404  404  404  GET /api/v1/transfers/$transfer/
401  200  200  200  nil  nil  200  GET /api/v1/invoices/?party=FR
401  200  200  200  200  nil  200  GET /api/v1/invoices/feed/
401  200  200  200  404  404  200  GET /api/v1/invoices/$invoice/pdf/
401  200  200  200  404  404  200  GET /api/v1/invoices/$invoice/xml/
401  200  200  200  404  404  200  GET /api/v1/invoices/$invoice/ubl/
401  201  403  403  404  404  403  POST /api/v1/invoices/$invoice/reissue/
     reason=r
401  200  200  200  200  nil  200  GET /api/v1/accounts/
401  200  403  200  404  404  200  POST /api/v1/bank-changes/$bank_change/confirm/
401  200  403  200  404  404  200  POST /api/v1/bank-changes/$bank_change/reject/
401  200  403  403  403  403  403  POST /api/v1/bank-statements/
     file=@statement
401  200  403  404  404  404  404  POST /api/v1/payments/$stray/assign/
     document=$number
401  200  403  404  404  404  404  POST /api/v1/payments/$stray/set-aside/
     reason=r
401  200  403  404  404  404  404  POST /api/v1/payments/$payment/undo/
401  201  403  403  403  403  403  POST /api/v1/payouts/
     documents=$owed_number
401  200  200  404  404  404  404  GET /api/v1/payouts/$payout/xml/
401  200  403  404  404  404  404  POST /api/v1/transfers/$transfer/withdraw/
     reason=r
"""
