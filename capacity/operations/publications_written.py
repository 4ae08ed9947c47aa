"""The announcement (Art 4) and the report (Art 12(8)), in which an operator has a word."""

from datetime import date, timedelta

from django.db import transaction

from capacity.models import Disclosure, Topic
from capacity.operations.publications import LOCK, store
from capacity.queries import publications as queries
from capacity.queries.report import report_content
from capacity.queries.terms import Market
from capacity.rendering import pdf_of
from capacity.rules import publications as rules
from capacity.rules import publications_notices as notices
from grid import queries as grid
from grid.acts import Act
from grid.db import lock
from grid.models import StoredFile, Tso
from grid.operations.mail import addresses, queue_mail
from market.errors import RefusedError
from market.time import add_months, market_date


def draft_announcement(plan: notices.Plan, *, act: Act) -> rules.Content:
    act.require_operator()
    if not (terms := Market().on(plan.first_day)).members:
        raise RefusedError(
            f"No zone takes part on {plan.first_day}. Set the market up from that day first: "
            "the announcement takes its TSOs and limits from there."
        )
    if not plan.reserves or not set(plan.reserves) <= set(notices.RESERVES):
        raise RefusedError(f"Name one or more of {', '.join(notices.RESERVES)}.")
    if not plan.costs_and_benefits.strip():
        raise RefusedError("Say what costs and benefits are expected.")
    return notices.announcement(plan, terms)


@transaction.atomic
def announce(plan: notices.Plan, *, even_if_late: bool = False, act: Act) -> Disclosure:
    """All TSOs' analysts get it by e-mail."""
    content, due_at = draft_announcement(plan, act=act), rules.announcement_due(plan.first_day)
    lock(LOCK)
    tsos = Market().on(plan.first_day).member_tsos
    earlier = queries.of_topic(Topic.ANNOUNCEMENT).filter(day=plan.first_day).first()
    is_revision = earlier is not None and set(tsos) <= set(earlier.facts["tsos"])
    if act.at > due_at and not (even_if_late or is_revision):
        earliest = add_months(market_date(act.at), rules.NOTICE_MONTHS)
        while rules.announcement_due(earliest) < act.at:
            earliest += timedelta(days=1)
        raise RefusedError(
            f"It takes three months' notice, so the earliest start is {earliest}. "
            "Start later, or confirm that it is to be published late."
        )
    made = store(
        *(Topic.ANNOUNCEMENT, plan.first_day, content, None if is_revision else due_at, act),
        facts={"tsos": tsos},
    )
    queue_mail(
        addresses(grid.analysts_of(Tso.objects.values_list("code", flat=True))),
        subject=str(made),
        body=f"{', '.join(tsos)} intend to allocate cross-zonal capacity to balancing by market.",
        path=made.get_absolute_url(),
        now=act.at,
    )
    return made


def draft_report(
    first_day: date, last_day: date, *, assessment: str, proposals: str = "", act: Act
) -> rules.Content:
    act.require_operator()
    if last_day >= market_date(act.at):
        raise RefusedError("A report is about days that have ended.")
    if (unreported := queries.first_unreported_day()) and first_day > unreported:
        raise RefusedError(f"Start on {unreported} or earlier, so that no day goes unreported.")
    if not assessment.strip():
        raise RefusedError("Say whether the limits need to change.")
    return report_content(first_day, last_day, proposals=proposals, assessment=assessment)


@transaction.atomic
def submit_report(
    first_day: date, last_day: date, *, assessment: str, proposals: str = "", act: Act
) -> Disclosure:
    lock(LOCK)
    content = draft_report(first_day, last_day, assessment=assessment, proposals=proposals, act=act)
    dues = (each for each in queries.due(act.at) if each.topic == Topic.REPORT)
    due_at = next((each.due_at for each in dues if each.day <= last_day), None)
    return store(Topic.REPORT, first_day, content, due_at, act, facts={"last_day": str(last_day)})


@transaction.atomic
def printed(made: Disclosure) -> bytes:
    """The PDF is made when it is first asked for, from what is frozen, and never again."""
    made = Disclosure.objects.select_for_update(no_key=True).get(pk=made.pk)
    if not made.pdf:
        made.pdf = StoredFile.keep(pdf_of(made.content, made.made_at))
        made.save(update_fields=["pdf"])
    return made.pdf.read()
