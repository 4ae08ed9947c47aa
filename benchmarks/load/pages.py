"""The main pages and API lists, and who opens them. The tests pin the queries of the same ones."""

OPERATOR, AUDITOR, ANALYST, DELEGATE = ROLES = ("operator", "auditor", "analyst", "delegate")
_OVERSEERS = (OPERATOR, AUDITOR)
_SETTLING, _GOVERNING = (*_OVERSEERS, ANALYST), (*_OVERSEERS, DELEGATE)

# These answer a finance director, and may take as long as the first page.
REPORTS = (
    "/runs/{run}/parties/{party}/change/",
    "/trend/",
    "/accruals/",
    "/accruals/invoiced/",
    "/accruals/fskar/{month}/",
    "/accruals/fskar/{month}/{party}/",
    "/invoices/lines/",
    "/invoices/ageing/",
    "/invoices/ageing/?until={year}-01-01",
    "/invoices/vat/",
    "/invoices/vat/?since={year}-01-01",
)

# The run, the invoice and the motion are the newest, and the month is the one being settled.
PAGES = {
    "/": ROLES,
    "/months/": _SETTLING,
    "/runs/{run}/": _SETTLING,
    "/runs/{run}/parties/{party}/": _SETTLING,
    "/data/{month}/": _SETTLING,
    "/data/submissions/": _SETTLING,
    "/data/cases/": _SETTLING,
    "/reviews/": _SETTLING,
    "/invoices/": _SETTLING,
    "/invoices/{invoice}/": _SETTLING,
    "/invoices/accounts/": _OVERSEERS,
    "/invoices/accounts/{party}/": _SETTLING,
    **dict.fromkeys(REPORTS, _SETTLING),
    "/invoices/payments/": _OVERSEERS,
    "/invoices/ledger/": _OVERSEERS,
    "/governance/": _GOVERNING,
    "/governance/motions/{motion}/": _GOVERNING,
    "/governance/decisions/": _GOVERNING,
    "/audit/": _OVERSEERS,
    "/afrr/": _SETTLING,
    "/capacity/": _SETTLING,
    "/api/v1/runs/": _SETTLING,
    "/api/v1/statements/": _SETTLING,
    "/api/v1/submissions/": _SETTLING,
    "/api/v1/cases/": _SETTLING,
    "/api/v1/reviews/": _SETTLING,
    "/api/v1/invoices/": _SETTLING,
    "/api/v1/accruals/?month={month}": _SETTLING,
    "/api/v1/invoice-lines/": _SETTLING,
    "/api/v1/accounts/": _SETTLING,
    "/api/v1/payments/": _OVERSEERS,
    "/api/v1/motions/": _GOVERNING,
    "/api/v1/afrr/days/": _SETTLING,
    "/api/v1/capacity/runs/": _SETTLING,
}


def pages_of(username: str) -> list[str]:
    return [page for page, roles in PAGES.items() if username.rpartition("-")[2] in roles]
