"""Documents, what is open on them, and who may see them."""

from datetime import date
from typing import Any

from django.db.models import BooleanField, Exists, F, Field, Func, OuterRef, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from grid.models import Party, User
from invoicing.models import Account, Backlog, Balance, Document, EntryKind, Posting
from invoicing.rules.differences import ZERO_EUR
from market.time import Month
from settlement.models import Run
from settlement.models.statements import money_field


def visible_documents(user: User) -> QuerySet[Document]:
    if user.sees_everything:
        return Document.objects.all()
    if user.is_analyst and user.tso:
        return Document.objects.filter(tsos__contains=[user.tso.code])
    return Document.objects.none()


def months_and_parties(user: User) -> tuple[list[Month], list[str]]:
    """Those that the user's documents are for."""
    documents = visible_documents(user)
    if not user.sees_everything:  # a TSO has so few that one pass over them is quicker
        pairs = set(documents.order_by().values_list("run__first_day", "party__code"))
        months = {Month.of(day) for day, _ in pairs}
        return sorted(months, reverse=True), sorted({code for _, code in pairs})
    runs = Run.objects.filter(Exists(documents.filter(run=OuterRef("pk"))))
    days = runs.order_by("-first_day").values_list("first_day", flat=True).distinct()
    parties = Party.objects.filter(Exists(documents.filter(party=OuterRef("pk"))))
    return list(map(Month.of, days)), list(parties.order_by("code").values_list("code", flat=True))


def documents_of(run: Run) -> QuerySet[Document]:
    return Document.objects.filter(run=run, interest_on=None)


def documents_of_month(run: Run) -> QuerySet[Document]:
    """Those of this run, and of every other run of its scheme and month. Interest is apart."""
    return Document.objects.filter(
        run__scheme_code=run.scheme_code, run__first_day=run.first_day, interest_on=None
    )


def unrendered() -> QuerySet[Document]:
    """Those whose PDF is worth waiting for."""
    return Document.objects.filter(pdf=None, render_error="")


def failed() -> QuerySet[Document]:
    return Document.objects.filter(pdf=None).exclude(render_error="")


def parties_without_details(run: Run) -> list[str]:
    """Whose billing details the run's documents wait for, the settlement entity's included."""
    return sorted({code for each in Backlog.objects.filter(run=run) for code in each.lacking})


def credit_eur(**conditions: Any) -> Coalesce:
    """The credit balance of some postings, for an annotation."""
    postings = Posting.objects.filter(**conditions).order_by()
    return Coalesce(Subquery(postings.values(eur=-Func(F("debit_eur"), function="SUM"))), ZERO_EUR)


def open_on(account: Account) -> QuerySet[Balance, Any]:
    """Select the ids of the items that are open on an account. `Balance` says what an item is."""
    return Balance.objects.filter(account=account).values("item_id")


def unbalanced(account: Account, by: str) -> list[int]:
    """The ids, of documents for example, whose postings on an account do not add up to zero."""
    sums = Posting.objects.filter(account=account).order_by().values_list(by)
    return [pk for pk, _ in sums.annotate(eur=Sum("debit_eur")).exclude(eur=0) if pk]


def _of_document(sql: str, kind: Field[Any, Any]) -> Func:
    return Func("pk", template=f"({sql} = %(expressions)s)", output_field=kind)


# In SQL, as the ORM takes longer to build these subqueries than PostgreSQL to run them.
_CREDIT = "SELECT coalesce(-sum(p.debit_eur), 0.00) FROM invoicing_posting p"
_BALANCES: dict[str, Any] = {
    "open_eur": _of_document(f"{_CREDIT} WHERE p.document_id", money_field()),
    "in_transit_eur": _of_document(
        "SELECT coalesce(sum(least(p.debit_eur, -b.debit_eur)), 0.00) FROM invoicing_posting p"
        f" JOIN invoicing_entry e ON e.id = p.entry_id AND e.kind = '{EntryKind.PAYOUT}'"
        " JOIN invoicing_balance b ON b.item_id = e.transfer_id"
        f" WHERE b.account = '{Account.IN_TRANSIT}' AND p.document_id",
        money_field(),
    ),
    "is_cancelled": _of_document(
        "SELECT count(*) > 0 FROM invoicing_document d WHERE d.cancels_id", BooleanField()
    ),
}


def with_balances(documents: QuerySet[Document]) -> QuerySet[Document]:
    """A positive `open_eur` is owed to the party, and is in no payout yet."""
    return documents.annotate(**_BALANCES).select_related("party", "run")


def for_a_table(documents: QuerySet[Document]) -> QuerySet[Document]:
    """Documents with balances, and only the columns that their rows show."""
    own = ("number", "type_code", "issued_at", "due_on", "net_eur", "vat_eur", "cancels_id")
    return documents.only(*own, "party__code", "run__scheme_code", "run__first_day", "run__number")


def in_outline(documents: QuerySet[Document]) -> QuerySet[Document]:
    """The annex is most of a document's content, and no list shows it."""
    template = "jsonb_set(%(expressions)s, '{figures,annex}', '[]')"
    outline: dict[str, Any] = {"outline_json": Func("content_json", template=template)}
    return documents.annotate(**outline).defer("content_json")


def _open(documents: QuerySet[Document], **conditions: Any) -> QuerySet[Document]:
    balances = open_on(Account.PARTIES).filter(**conditions)
    return with_balances(documents.filter(pk__in=balances))


def open_items(documents: QuerySet[Document]) -> QuerySet[Document]:
    return _open(documents)


def owed_to_parties(documents: QuerySet[Document]) -> QuerySet[Document]:
    return _open(documents, debit_eur__lt=0)


def owed_by_parties(documents: QuerySet[Document]) -> QuerySet[Document]:
    return _open(documents, debit_eur__gt=0)


def state_of(document: Document, today: date) -> str:
    """Of a document with its balances."""
    if document.open_eur:
        return "overdue" if document.due_on < today else "open"
    if document.in_transit_eur:
        return "being paid"
    return "cancelled" if document.is_cancelled else "settled"
