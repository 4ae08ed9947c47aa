from django.urls import path

from invoicing.views import accounts, documents, late_payment, payments, payouts, statements

urlpatterns = [
    path("invoices/", documents.listing, name="invoices"),
    path("invoices/<int:pk>/", documents.detail, name="invoice"),
    path("invoices/<int:pk>/reissue/", documents.reissue, name="invoice-reissue"),
    path("invoices/<int:pk>/interest/", late_payment.interest, name="invoice-interest"),
    path("invoices/<int:pk>/write-off/", late_payment.write_off, name="invoice-write-off"),
    path(
        "invoices/<int:pk>/undo-write-off/",
        late_payment.undo_write_off,
        name="invoice-undo-write-off",
    ),
    path("invoices/<int:pk>/<slug:ending>/", documents.file, name="invoice-file"),
    path("invoices/accounts/", accounts.listing, name="accounts"),
    path("invoices/accounts/<str:party>/", accounts.detail, name="account"),
    path("invoices/ledger/", accounts.ledger, name="ledger"),
    path("invoices/payments/", payments.listing, name="payments"),
    path("invoices/payments/<int:pk>/", payments.detail, name="bank-line"),
    path("invoices/payments/<int:pk>/undo/", payments.undo, name="bank-line-undo"),
    path("invoices/payments/<int:pk>/statement/", payments.statement, name="bank-line-statement"),
    path("invoices/payments/<int:pk>/match/", payments.match, name="bank-line-match"),
    path("invoices/payments/statements/", statements.listing, name="statements"),
    path("invoices/payments/statements/<int:pk>/", statements.file, name="statement-file"),
    path("invoices/payments/statements/<int:pk>/gap/", statements.gap, name="statement-gap"),
    path("invoices/payouts/", payouts.listing, name="payouts"),
    path("invoices/payouts/new/", payouts.create, name="payout-create"),
    path("invoices/payouts/<int:pk>/", payouts.file, name="payout-file"),
    path("invoices/payouts/set-off/", payouts.set_off, name="payout-set-off"),
    path("invoices/payouts/<int:pk>/approve/", payouts.approve, name="payout-approve"),
    path("invoices/payouts/<int:pk>/withdraw/", payouts.withdraw_all, name="payout-withdraw"),
    path("invoices/account-stops/<int:pk>/", payouts.confirm_account, name="account-stop"),
    path("invoices/transfers/<int:pk>/", payouts.advice, name="transfer"),
    path("invoices/transfers/<int:pk>/withdraw/", payouts.withdraw, name="transfer-withdraw"),
]
