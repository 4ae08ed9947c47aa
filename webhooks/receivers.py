"""Turns what happens in the other apps into events. A message names things, and holds no amount."""

from datetime import UTC, date, datetime
from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver
from django.urls import reverse

from governance.models import Motion, MotionState
from governance.signals import motion_changed
from grid.acts import Act
from grid.models import Tso, User
from grid.operations.people import standing_changed
from invoicing.models import Document
from market.time import Month, iso_period
from reconciliation.models import Case
from reconciliation.signals import case_disputed, values_missing
from settlement.fskar.models import Finding
from settlement.fskar.signals import finding_opened
from settlement.models import Publication, ReviewEvent, Run
from settlement.signals import published
from webhooks import queries
from webhooks.events import EVENTS
from webhooks.operations.delivering import announce
from webhooks.operations.subscriptions import close

_REVIEW_EVENTS = {"submitted": "review.opened"} | dict.fromkeys(
    ("accepted", "rejected", "withdrew it"), "review.decided"
)


def _of_run(run: Run) -> dict[str, object]:
    return {"scheme": run.scheme_code, "month": str(run.month)}


@receiver(published)
def _published(publication: Publication, **_: Any) -> None:
    run = publication.run

    def describe() -> dict[str, object]:
        deadline = publication.review_deadline
        more = {"number": run.number, "corrects": run.corrects_id, "review_deadline": deadline}
        return _of_run(run) | more

    announce("run.published", run.pk, describe, publication.published_at)


@receiver(post_save, sender=Document)
def _issued(instance: Document, created: bool, raw: bool, **_: Any) -> None:
    def describe() -> dict[str, object]:
        names = {"number": instance.number, "type": instance.kind.label}
        return (
            names | {"party": instance.party.code, "run": instance.run_id} | _of_run(instance.run)
        )

    if created and not raw:
        announce("invoice.issued", instance.pk, describe, instance.issued_at)


@receiver(post_save, sender=ReviewEvent)
def _reviewed(instance: ReviewEvent, created: bool, raw: bool, **_: Any) -> None:
    request = instance.request

    def describe() -> dict[str, object]:
        step = {"state": request.state, "step": instance.action, "run": request.run_id}
        return step | _of_run(request.run)

    if created and not raw:
        event = _REVIEW_EVENTS.get(instance.action, "review.updated")
        announce(event, request.pk, describe, instance.at)


@receiver(motion_changed)
def _moved(motion: Motion, act: Act, **_: Any) -> None:
    def describe() -> dict[str, object]:
        outcome = motion.decision.outcome if motion.state == MotionState.CLOSED else None
        closes_at = motion.closes_at and motion.closes_at.astimezone(UTC)
        return {
            "title": motion.title,
            "state": motion.state,
            "closes_at": closes_at,
            "outcome": outcome,
        }

    event = "motion.opened" if motion.state == MotionState.OPEN else "motion.closed"
    announce(event, motion.pk, describe, act.at)


@receiver(case_disputed)
def _disputed(case: Case, act: Act, **_: Any) -> None:
    def describe() -> dict[str, object]:
        return {"kind": case.kind, "series": case.key, "month": str(case.month)}

    times_closed = case.events.filter(periods_left=0).count()
    announce("case.opened", case.pk, describe, act.at, once=f"opening {times_closed + 1}")


@receiver(finding_opened)
def _found(finding: Finding, act: Act, **_: Any) -> None:
    def describe() -> dict[str, object]:
        return {
            "kind": finding.kind,
            "series": finding.key,
            "month": str(finding.month),
            "cause": finding.cause,
            "start": iso_period(finding.first_period),
            "end": iso_period(finding.stop_period),
        }

    announce("finding.opened", finding.pk, describe, act.at)


@receiver(values_missing)
def _missing(
    tso: str, month: Month, days: list[date], stage: str, deadline: date, now: datetime, **_: Any
) -> None:
    def describe() -> dict[str, object]:
        query = {"month": str(month), "sender": tso}
        path = reverse(EVENTS["data.missing"].route, query=query)
        return query | {"days": days, "stage": stage, "deadline": deadline, "path": path}

    tso_id = Tso.objects.get(code=tso).pk
    announce("data.missing", tso_id, describe, now, once=f"{month} {stage} {deadline}")


@receiver(standing_changed)
def _owner_changed(user: User, act: Act, **_: Any) -> None:
    for subscription in queries.unended().filter(owner=user):
        close(subscription, act)
