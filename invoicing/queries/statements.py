"""The bank's statements beside the ledger: their balances, and what is missing between them."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Exists, QuerySet, Subquery, Sum

from grid.compiled import compiled
from grid.models import BillingDetails, User
from invoicing.models import AcceptedGap, Account, Balance, BankLine, Posting, StatementPage
from invoicing.queries.accounts import closing_balances
from invoicing.rules.differences import ZERO_EUR
from invoicing.rules.statements import Link, Page, link
from web.templatetags.figures import day, unsigned
from web.versions import Version

_MOST_PLAIN_PAGES = 10


def own_accounts() -> set[str]:
    """Return the settlement entity's IBANs: past, present and future."""
    return set(BillingDetails.objects.current().filter(party=None).values_list("iban", flat=True))


def visible_pages(user: User) -> QuerySet[StatementPage]:
    return StatementPage.objects.all() if user.sees_everything else StatementPage.objects.none()


@dataclass(slots=True)
class Compared:
    """A page of a statement, with the ledger's balance of that account after the same payments."""

    account: str
    link: Link
    since: date | None  # the last day of the page before it
    ledger_eur: Decimal
    booked_eur: Decimal  # so much of its jump is in the ledger
    accepted_because: str

    @property
    def page(self) -> Page:
        return self.link.page

    @property
    def difference_eur(self) -> Decimal | None:
        return None if self.page.closing_eur is None else self.page.closing_eur - self.ledger_eur

    @property
    def has_gap(self) -> bool:
        return self.link.has_gap and not self.accepted_because

    @property
    def unbooked_eur(self) -> Decimal:
        """An opening balance is booked, and so is the jump over a gap that is accepted."""
        is_due = self.link.is_first or self.accepted_because
        return (self.link.jump_eur if is_due else ZERO_EUR) - self.booked_eur

    @property
    def gap(self) -> str:
        """Name what is missing, or give nothing."""
        if not self.link.has_gap:
            return ""
        jump_eur = ZERO_EUR if self.link.is_first else self.link.jump_eur
        end = day(self.page.last_day)
        when = f"between {day(self.since)} and {end}" if self.since else f"up to {end}"
        text = f"Missing: {self.link.missing or 'a statement'}, {when}."
        moved = f" The balance {'rose' if jump_eur > 0 else 'fell'} by {unsigned(jump_eur)} EUR"
        return f"{text}{moved} with no payment to show for it." if jump_eur else text

    @property
    def explanation(self) -> str:
        parts = [self.gap]
        if self.accepted_because:
            parts.append(f"Accepted: {self.accepted_because}")
        if self.link.is_first and self.link.jump_eur:
            later = " It is booked with the next import or payout." if self.unbooked_eur else ""
            parts.append(f"The account opens with {self.link.jump_eur:,} EUR.{later}")
        if self.link.is_repeat:
            parts.append("A longer statement has the same payments.")
        if self.page.closing_eur is None:
            parts.append("It gives no balance to check.")
        elif self.difference_eur and not (self.has_gap or self.unbooked_eur):
            parts.append("The difference comes from an earlier statement.")
        return " ".join(filter(None, parts))

    @property
    def version(self) -> Version:
        return Version({"Gap": self.gap}, [self.page.id, self.link.previous_id])


@dataclass(frozen=True)
class Reconciliation:
    """All statements of the entity's own accounts, each account's in the bank's order."""

    by_account: dict[str, list[Compared]]

    @property
    def pages(self) -> list[Compared]:
        return [each for pages in self.by_account.values() for each in pages]

    @property
    def newest_first(self) -> list[Compared]:
        return sorted(self.pages, key=lambda each: each.page.last_day)[::-1]

    @property
    def gaps(self) -> list[Compared]:
        return [each for each in self.pages if each.has_gap]

    def bank_eur(self, account: str) -> Decimal:
        """Return an account's balance by its statements."""
        links = [each.link for each in self.by_account.get(account, ())]
        return sum((each.jump_eur for each in links), links[-1].payments_eur if links else ZERO_EUR)

    def elsewhere_eur(self, ledger_bank_eur: Decimal) -> Decimal:
        """Return what the ledger's Bank holds from statements of accounts that are not ours."""
        return (
            ledger_bank_eur
            - sum(pages[-1].link.payments_eur for pages in self.by_account.values())
            - sum(each.booked_eur for each in self.pages)
        )


@compiled
def _own_pages() -> QuerySet[StatementPage, Any]:
    own = BillingDetails.objects.current().filter(party=None).values("iban")
    rows = StatementPage.objects.filter(account__in=own).order_by()
    return rows.values_list("account", *Page._fields)


@compiled
def _brought_forward() -> QuerySet[Posting, Any]:
    postings = Posting.objects.filter(account=Account.BANK, entry__page__isnull=False)
    return postings.order_by().values_list("entry__page").annotate(Sum("debit_eur"))


def reconcile() -> Reconciliation:
    """Compare every statement with the ledger, in a fixed number of queries."""
    pages: dict[str, list[Page]] = defaultdict(list)
    for account, *values in _own_pages():
        pages[account].append(Page(*values))
    counts = Counter(pk for each in pages.values() for page in each for pk in page.line_ids)
    repeated = BankLine.objects.filter(pk__in=[pk for pk, count in counts.items() if count > 1])
    repeated_eur = dict(repeated.values_list("pk", "amount_eur"))
    booked_eur = dict(_brought_forward())
    accepted = {(e.page_id, e.previous_id, e.jump_eur): e.reason for e in AcceptedGap.objects.all()}
    return Reconciliation(
        {
            account: _compare(account, link(pages[account], repeated_eur), booked_eur, accepted)
            for account in sorted(pages)
        }
    )


def _compare(
    account: str,
    links: list[Link],
    booked_eur: dict[int, Decimal],
    accepted: dict[tuple[int, int | None, Decimal], str],
) -> list[Compared]:
    found, since, jumps_eur, all_booked_eur = [], None, ZERO_EUR, ZERO_EUR
    for each in links:
        page = each.page
        own_eur = booked_eur.get(page.id, ZERO_EUR)
        jumps_eur += each.jump_eur
        all_booked_eur += own_eur
        ledger_eur = each.payments_eur + all_booked_eur
        if each.is_repeat and page.closing_eur is not None:
            ledger_eur = page.closing_eur - (jumps_eur - all_booked_eur)
        key = (page.id, each.previous_id, each.jump_eur)
        reason = accepted.get(key, "") if each.has_gap else ""
        found.append(Compared(account, each, since, ledger_eur, own_eur, reason))
        since = page.last_day
    return found


class Overview(NamedTuple):
    latest: list[Compared]  # newest first
    has_older: bool
    gaps: list[Compared]
    elsewhere_eur: Decimal


def overview(count: int) -> Overview:
    """Compare the latest statements with the ledger. Older ones are read only if there is doubt."""
    if latest := _latest_if_plain(count):
        return Overview(latest, True, [], ZERO_EUR)
    whole = reconcile()
    elsewhere_eur = whole.elsewhere_eur(closing_balances(None)[Account.BANK])
    return Overview(whole.newest_first[:count], len(whole.pages) > count, whole.gaps, elsewhere_eur)


@compiled
def _newest_pages() -> QuerySet[StatementPage, Any]:
    in_bank = Balance.objects.filter(account=Account.BANK).values("debit_eur")
    any_gap = StatementPage.objects.filter(has_gap=True)
    rows = StatementPage.objects.annotate(bank_eur=Subquery(in_bank), any_gap=Exists(any_gap))
    return rows.values_list("account", "bank_eur", "any_gap", *Page._fields)[:_MOST_PLAIN_PAGES]


def _latest_if_plain(count: int) -> list[Compared]:
    """Work back from the ledger's balance, if the latest pages lead to it one after the other."""
    rows = _newest_pages()
    if len(rows) <= count or len({row[0] for row in rows}) > 1:
        return []
    (account, bank_eur, any_gap), pages = rows[0][:3], [Page(*row[3:]) for row in rows]
    line_ids = [pk for page in pages for pk in page.line_ids]
    if any_gap or len(set(line_ids)) < len(line_ids) or any(e.is_backfilled for e in pages):
        return []
    found, ledger_eur = [], bank_eur or ZERO_EUR
    for each in link(pages, {})[::-1][:count]:
        if each.has_gap or each.is_first or each.page.closing_eur != ledger_eur:
            return []
        found.append(Compared(account, each, None, ledger_eur, ZERO_EUR, ""))
        ledger_eur -= each.page.payments_eur
    return found
