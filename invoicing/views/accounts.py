"""Each party's account, and the ledger under them."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from grid.acts import Act, user_of
from invoicing.forms import AccountStatementForm, PeriodForm
from invoicing.models import Posting
from invoicing.queries.account_statements import account_statement
from invoicing.queries.accounts import (
    closing_balances,
    visible_accounts,
    visible_postings,
    with_running_sum,
)
from invoicing.queries.interest import interest_to_invoice
from invoicing.queries.journal import coded
from invoicing.rendering import account_statement as statement_pdf
from invoicing.rules.differences import ZERO_EUR
from invoicing.views.tables import documents_table, link_to, movements_table
from market.time import market_date
from web.downloads import download
from web.tables import Column, Link, Money, Table, page, paged


def listing(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    accounts, own = visible_accounts(act.person, market_date(act.at)), act.person.is_analyst
    if own and len(accounts) == 1:
        return redirect("account", *accounts)
    rows = [
        [
            Link(code, reverse("account", args=[code])),
            each.party.name,
            len(each.open_items),
            each.first_due_on,
            each.overdue_by_party_eur or None,
            each.overdue_to_party_eur or None,
            Money(each.balance_eur, own),
        ]
        for code, each in sorted(accounts.items(), key=lambda pair: not pair[1].open_items)
    ]
    columns = [
        *map(Column, ("Party", "Name")),
        Column("Open items", numeric=True),
        Column("First due"),
        *(Column(title, "EUR") for title in ("Overdue from it", "Overdue to it", "Open")),
    ]
    table = Table("accounts", columns, rows, empty="A party's first invoice opens its account.")
    return page(
        request, "invoicing/accounts.html", {"table": table, "interest": _interest_table(act)}
    )


def _interest_table(act: Act) -> Table:
    rows = [
        [
            each.document.party.code,
            link_to(each.document),
            each.document.due_on,
            each.invoiced_eur,
            each.to_invoice_eur,
            Link("", reverse("invoice-interest", args=[each.document.pk]), "Invoice it")
            if act.is_operator
            else "",
        ]
        for each in (interest_to_invoice() if act.person.sees_everything else ())
    ]
    amounts = [Column("Invoiced", "EUR"), Column("To invoice", "EUR")]
    columns = [*map(Column, ("Party", "Document", "Was due")), *amounts, Column("Action")]
    return Table("interest", columns, rows, "Interest on late payment")


def detail(request: HttpRequest, party: str) -> HttpResponse:
    act = Act.of(request)
    if not (account := visible_accounts(act.person, market_date(act.at), party).get(party)):
        raise Http404
    postings = visible_postings(act.person).filter(document__party=account.party)
    shown = paged(request, with_running_sum(postings).reverse(), 20)
    tables = [
        documents_table(
            "open-items", account.open_items, act, title="Open items", empty="Nothing is open."
        ),
        movements_table(shown, act, page=shown),
    ]
    context = {
        "account": account,
        "own": act.person.is_analyst,
        "tables": tables,
        "form": AccountStatementForm(request.GET, market_date(act.at)),
    }
    return page(request, "invoicing/account.html", context)


def statement(request: HttpRequest, party: str) -> HttpResponse:
    act = Act.of(request)
    today = market_date(act.at)
    if not (account := visible_accounts(act.person, today, party).get(party)):
        raise Http404
    if not (form := AccountStatementForm(request.GET, today)).is_valid():
        return redirect(f"{reverse('account', args=[party])}?{request.GET.urlencode()}")
    found = account_statement(act.person, account.party, **form.cleaned_data, now=act.at)
    name = f"statement-of-account-{party}-{found.until}.pdf"
    return download(name, statement_pdf.write(found, today=today), inline=True)


def _journal_row(posting: Posting) -> list[object]:
    return [
        str(posting.entry_id),
        posting.entry.booked_on,
        posting.get_account_display(),
        posting.document.party.code if posting.document else "",
        link_to(posting.document),
        posting.entry.text,
        posting.debit_eur if posting.debit_eur > 0 else None,
        -posting.debit_eur if posting.debit_eur < 0 else None,
        posting.scheme,
        posting.account_number,
        posting.tax_code,
    ]


def ledger(request: HttpRequest) -> HttpResponse:
    if not (user := user_of(request)).sees_everything:
        raise Http404
    form = PeriodForm(request.GET)
    postings = visible_postings(user) if form.is_valid() else Posting.objects.none()
    if until := form.cleaned_data.get("until"):
        postings = postings.filter(entry__booked_on__lte=until)
    balances = [
        (account.label, max(ZERO_EUR, eur), max(ZERO_EUR, -eur))
        for account, eur in closing_balances(until).items()
    ]
    if since := form.cleaned_data.get("since"):
        postings = postings.filter(entry__booked_on__gte=since)
    shown = paged(request, postings.order_by("-entry_id", "pk"))
    sides = [Column("Debit", "EUR"), Column("Credit", "EUR")]
    total = ["All", sum(row[1] for row in balances), sum(row[2] for row in balances)]
    titles = ("Entry", "Date", "Account", "Party", "Document", "Text")
    tables = [
        Table("balances", [Column("Account"), *sides], balances, "Closing balances", total=total),
        Table(
            "journal",
            [*map(Column, titles), *sides, *map(Column, ("Scheme", "Account number", "Tax code"))],
            [_journal_row(each) for each in coded(shown, user)],
            "Journal",
            "Nothing is booked in this period.",
            page=shown,
        ),
    ]
    return page(request, "invoicing/ledger.html", {"form": form, "tables": tables})
