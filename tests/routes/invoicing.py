from dataclasses import replace
from datetime import timedelta

from grid.acts import Act
from invoicing.models import AccountStop, BankLine, Posting, Restore, StatementPage
from invoicing.operations import holding, payments, payouts, restores, write_offs
from invoicing.operations.stops import stop_account
from invoicing.queries.documents import owed_to_parties, visible_documents
from invoicing.queries.restores import last_used_serial
from tests.invoicing.helpers import documents, publish, set_to
from tests.support import bank
from tests.support.world import MARCH, NOW


def make(made):
    """With more months, whose directions are known."""
    act = made.act("operator")
    set_to(credit_line_eur=10**9, set_off="off", late_interest_percent=10, write_off_limit_eur=100)
    early = Act(None, NOW - timedelta(days=60))
    publish(MARCH + -1, early, FR="-100", BE="100")
    made.invoice = documents("FR")[-1]
    publish(MARCH + -2, BE="-100", CH="100")
    made.payout = payouts.create_payout([documents("CH")[-1]], act=act)
    made.transfer = made.payout.transfers.get()
    made.owed = owed_to_parties(visible_documents(act.user)).filter(party__code="BE").last()
    made.number, made.owed_number = made.invoice.number, made.owed.number
    made.posting = Posting.objects.filter(document=made.invoice).first()
    paid = bank.paying(made.invoice)
    stray = replace(paid, reference="?", iban="")
    made.statement = bank.statement([paid, stray], on=NOW.date())
    payments.import_statement("statement.xml", made.statement, act=act)
    made.payment, made.stray = BankLine.objects.order_by("id")
    made.bank_page = StatementPage.objects.get()
    _make_rarer_things(made)
    made.restore = holding.record_restore("A test.", act=act)
    made.last_number = str(last_used_serial())
    restores.record_last_number(made.restore, last_number=made.last_number, act=act)
    Restore.objects.update(reconciled_at=NOW)  # or it would hold what the other rows do


def _make_rarer_things(made):
    """A rest and a write-off of FR, a stopped account of CH, and a payout to approve."""
    act = made.act("second-operator")
    publish(MARCH + -3, FR="-20", BE="20")
    made.rest = documents("FR")[-1]
    publish(MARCH + -4, FR="-20", CH="20")
    made.written_off = documents("FR")[-1]
    write_offs.write_off(made.written_off, reason="r", act=act)
    stop_account(made.transfer, "AC04", act=act)
    made.account_stop = AccountStop.objects.get()
    set_to(payout_approval="on")
    made.unapproved = payouts.create_payout([documents("BE")[-1]], act=act)
    set_to(payout_approval="off")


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
in   200  200  200  404  404  200  GET /invoices/accounts/FR/statement/
in   200  200  200  200  200  200  GET /invoices/lines/
in   200  200  200  200  200  200  GET /invoices/ageing/
in   200  200  200  200  200  200  GET /invoices/vat/
in   200  200  404  404  404  404  GET /invoices/ledger/
in   200  200  404  404  404  404  GET /invoices/ledger/chart/
in   200  403  404  404  404  404  GET /invoices/ledger/chart/account-number/
in   302  403  404  404  404  404  POST /invoices/ledger/chart/account-number/
     account=bank&number=5500
in   200  403  404  404  404  404  GET /invoices/ledger/chart/tax-code/
in   302  403  404  404  404  404  POST /invoices/ledger/chart/tax-code/
     supply=interest&code=X0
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
in   200  403  403  404  404  403  GET /invoices/$invoice/interest/
in   302  403  403  404  404  403  POST /invoices/$invoice/interest/
in   200  403  403  404  404  403  GET /invoices/$rest/write-off/
in   302  403  403  404  404  403  POST /invoices/$rest/write-off/
     reason=r
in   302  403  403  404  404  403  POST /invoices/$written_off/undo-write-off/
in   no   403  404  404  404  404  POST /invoices/payments/$stray/match/
in   200  200  404  404  404  404  GET /invoices/payments/statements/
in   200  200  404  404  404  404  GET /invoices/payments/statements/$bank_page/
in   200  403  404  404  404  404  GET /invoices/payments/statements/$bank_page/gap/
in   200  403  404  404  404  404  POST /invoices/payments/statements/$bank_page/gap/
     reason=r
in   no   403  403  403  403  403  POST /invoices/payouts/set-off/
in   200  200  404  404  404  404  GET /invoices/payouts/$unapproved/approve/
in   302  403  404  404  404  404  POST /invoices/payouts/$unapproved/approve/
in   200  403  404  404  404  404  GET /invoices/payouts/$payout/withdraw/
in   302  403  404  404  404  404  POST /invoices/payouts/$payout/withdraw/
     reason=r
in   200  200  404  200  404  404  GET /invoices/transfers/$transfer/
in   200  200  404  200  404  404  GET /invoices/account-stops/$account_stop/
in   302  403  404  302  404  404  POST /invoices/account-stops/$account_stop/
     reason=r
in   200  200  404  404  404  404  GET /invoices/restores/$restore/
in   200  403  404  404  404  404  POST /invoices/restores/$restore/
     last_number=$last_number
in   no   403  404  404  404  404  POST /invoices/restores/$restore/match/

401  200  200  nil  nil  nil  nil  GET /api/v1/restores/
401  200  200  404  404  404  404  GET /api/v1/restores/$restore/
401  409  403  404  404  404  404  POST /api/v1/restores/$restore/last-number/
     last_number=$last_number
401  409  403  404  404  404  404  POST /api/v1/restores/$restore/match/
401  409  403  404  404  404  404  POST /api/v1/restores/$restore/finish/
     no_orders_pending=true
401  200  200  200  200  nil  200  GET /api/v1/invoices/
401  200  200  200  404  404  200  GET /api/v1/invoices/$invoice/
401  200  200  200  200  nil  200  GET /api/v1/invoice-lines/
401  200  200  200  nil  nil  200  GET /api/v1/invoice-lines/?party=FR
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
401  200  403  403  404  404  403  POST /api/v1/invoices/$rest/write-off/
     reason=r
401  200  403  403  404  404  403  POST /api/v1/invoices/$written_off/undo-write-off/
401  200  200  nil  nil  nil  nil  GET /api/v1/invoices/accrued-interest/
401  201  403  403  404  404  403  POST /api/v1/invoices/$invoice/interest/
401  200  200  nil  nil  nil  nil  GET /api/v1/bank-statements/
401  409  403  404  404  404  404  POST /api/v1/bank-statements/$bank_page/accept-gap/
     reason=r
401  409  403  404  404  404  404  POST /api/v1/payments/$stray/match/
401  200  200  404  404  404  404  GET /api/v1/payouts/preview/
401  409  403  403  403  403  403  POST /api/v1/payouts/set-off/
401  200  403  404  404  404  404  POST /api/v1/payouts/$unapproved/approve/
401  200  403  404  404  404  404  POST /api/v1/payouts/$payout/withdraw/
     reason=r
401  200  200  nil  200  nil  nil  GET /api/v1/account-stops/
401  200  200  404  200  404  404  GET /api/v1/account-stops/$account_stop/
401  200  403  404  200  404  404  POST /api/v1/account-stops/$account_stop/confirm/
     reason=r
"""
