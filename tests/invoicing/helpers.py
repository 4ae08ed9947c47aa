"""Published statements with chosen figures, so that tests need not settle a month for each."""

from datetime import UTC, date, datetime
from decimal import Decimal

from django.db import connection, transaction

from grid.acts import Act
from grid.models import BillingDetails, Membership, Party, StoredFile
from grid.operations.billing import set_billing
from grid.operations.registry import set_parameter
from invoicing.models import Document, Posting, StatementPage
from invoicing.operations.payments import import_statement
from invoicing.queries.accounts import trial_balance
from invoicing.queries.documents import with_balances
from market.time import EPOCH
from settlement import signals
from settlement.models import Line, Position, Publication, Run, RunState, Statement
from settlement.queries.runs import latest_published
from settlement.rules.statements import AnnexRow
from tests.support import bank, world
from tests.support.simulated_bank import camt053, page
from tieline import audit

OTHER_IBAN = "FR1420041010050500013M02606"
MANIFEST = "ab" * 32


def on(month, day):
    return Act(None, datetime(2025, month, day, 8, tzinfo=UTC))


@transaction.atomic
def publish(month=world.MARCH, act=world.SYSTEM, **totals_eur):
    """`publish(FR="-100", CH="100")`. If the month is published already, this corrects it."""
    last = latest_published("fskar", month)
    run = Run.objects.create(
        scheme_code="fskar",
        first_day=month.first_day,
        number=last.number + 1 if last else 1,
        corrects=last,
        started_at=act.at,
    )
    statement = Statement.objects.create(run=run)
    for code, total_eur in totals_eur.items():
        _add_position(statement, code, Decimal(total_eur) + Decimal("0.00"))
    run.state = RunState.PUBLISHED
    run.save()
    publication = Publication.objects.create(
        run=run,
        published_at=act.at,
        review_deadline=(month + 6).first_day,
        pack=StoredFile.keep(b""),
        manifest_sha256=MANIFEST,
    )
    signals.published.send(Publication, publication=publication, act=act)
    return run


def _add_position(statement, code, total_eur):
    """The first line and day are always 10 EUR; the second of each has the rest."""
    parts = {"fcp": Decimal("10.00"), "unintended": total_eur - 10}
    mwh = {name: round(eur / 10, 3) for name, eur in parts.items()}
    days = zip(statement.run.month.days, parts.items(), strict=False)
    position = Position.objects.create(
        statement=statement,
        party=Party.objects.get(code=code),
        tsos=[Membership.objects.current().get(area__code=code).tso.code],
        amount_eur=total_eur,
        annex_json=[AnnexRow(str(day), {n: mwh[n]}, eur).to_json() for day, (n, eur) in days],
    )
    for name, eur in parts.items():
        Line.objects.create(
            position=position, code=name, description=name, quantity_mwh=mwh[name], amount_eur=eur
        )


def documents(party=None):
    found = with_balances(Document.objects.all())
    return list(found.filter(party__code=party) if party else found)


def summary(party):
    return [(each.type_code, each.net_eur) for each in documents(party)]


def open_eur(party):
    return [each.open_eur for each in documents(party)]


def change_details(code, act=world.SYSTEM, **changes):
    party = Party.objects.filter(code=code).first()
    held = BillingDetails.objects.filter(party=party).at(act.at).get()
    return set_billing(party=party, act=act, **held.fields_of(held.VALUES) | changes)


def take_in(*payments, **options):
    """Import the next statement. With options it is written as they say, and opens at zero."""
    content = bank.statement(payments, **options) if options else bank.next_statement(payments)
    return import_statement("statement.xml", content, act=on(5, 13))


def set_to(since=EPOCH, **values):
    """`set_to(credit_line_eur=300)`: give parameters their values."""
    for name, value in values.items():
        set_parameter(name=name, value=str(value), valid_from=since, act=world.SYSTEM)


def balances():
    return {name: eur for name, eur in trial_balance(Posting.objects.all()).items() if eur}


def check_deferred():
    """What PostgreSQL would check on commit."""
    connection.check_constraints()


def load(*pages, act=None):
    """Import a file of pages that `simulated_bank.page` wrote."""
    return import_statement("statement.xml", camt053(*pages), act=act or on(5, 14))


def book_in(*movements):
    """Import the next statement of 12 May, with these movements."""
    last = StatementPage.objects.first()
    opening_eur, number = (last.closing_eur, last.sequence_number + 1) if last else (0, 1)
    return load(page(movements, on=date(2025, 5, 12), opening_eur=opening_eur, number=number))


def iban_of(party):
    return BillingDetails.objects.at(world.NOW).get(party__code=party).iban


def ledger_faults():
    return [
        f for each in audit.checks() if each.name in ("documents", "ledger") for f in each.faults()
    ]
