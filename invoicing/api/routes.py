from rest_framework.routers import SimpleRouter

from invoicing.api import accounts, documents, lines, payments, payouts, restores

router = SimpleRouter()
router.register("invoices", documents.Invoices, "invoice")
router.register("invoice-lines", lines.InvoiceLines, "invoice-line")
router.register("accounts", accounts.Accounts, "account")
router.register("ledger", accounts.Ledger, "posting")
router.register("bank-changes", accounts.BankChanges, "bank-change")
router.register("bank-statements", payments.BankStatements, "bank-statement")
router.register("payments", payments.Payments, "payment")
router.register("payouts", payouts.Payouts, "payout")
router.register("transfers", payouts.Transfers, "transfer")
router.register("account-stops", payouts.AccountStops, "account-stop")
router.register("restores", restores.Restores, "restore")
