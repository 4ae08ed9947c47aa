"""Reminding parties of what is overdue."""

from django.db import transaction

from formats.records import ENTITY
from grid import queries as grid
from grid.acts import Act
from grid.operations.mail import addresses, queue_mail
from invoicing.models import Document, Reminder
from invoicing.operations.ledger import carry_over, lock_books
from invoicing.queries import restores
from invoicing.queries.bank import in_question
from invoicing.queries.documents import owed_by_parties
from invoicing.queries.terms import Registry
from invoicing.rules.matching import next_reminder_on
from market.time import market_date
from web.templatetags.figures import day, unsigned


@transaction.atomic
def send_reminders(*, act: Act) -> list[Reminder]:
    """Nobody is reminded of a document while a payment that names it waits to be assigned."""
    lock_books()
    if restores.unreconciled().exists():  # what looks overdue may have been paid in the lost time
        return []
    carry_over(act=act)  # release 0.1.0 may have left a cancelled document open
    today, registry, sent = market_date(act.at), Registry(act.at), []
    overdue = Document.objects.filter(due_on__lt=today).exclude(pk__in=in_question())
    for document in owed_by_parties(overdue):
        last = document.reminders.last()
        if next_reminder_on(document.due_on, last.sent_on if last else None) <= today:
            sent.append(_remind(document, last.level + 1 if last else 1, registry, act))
    return sent


def _remind(document: Document, level: int, registry: Registry, act: Act) -> Reminder:
    content = document.content
    party = registry.trader(document.party.code) or content.party
    entity = registry.trader(ENTITY) or content.entity
    queue_mail(
        [party.email, *addresses(grid.analysts_of(document.tsos))],
        subject=f"Reminder {level}: {document} is overdue",
        body=(
            f"{content.kind.label} {document}, for the {content.subject}, was due on "
            f"{day(document.due_on)}. {unsigned(document.open_eur)} EUR is still open.\n\n"
            f"Please pay it to {entity.holder_name}, IBAN {entity.spaced_iban}, "
            f"quoting {document}. If you have paid in the last few days, there is nothing to do."
        ),
        path=document.get_absolute_url(),
        now=act.at,
    )
    act.record("sent reminder", document, level=level, open_eur=document.open_eur)
    return document.reminders.create(
        level=level, sent_on=market_date(act.at), open_eur=document.open_eur
    )
