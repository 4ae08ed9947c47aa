"""The events, and who may be told of each: whoever may see its subject."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from governance.queries.motions import visible_motions
from grid.models import Tso, User
from invoicing.queries.documents import visible_documents
from reconciliation.queries.cases import visible_cases
from reconciliation.queries.completeness import visible_senders
from settlement.fskar.queries.findings import visible_findings
from settlement.queries.reviews import involving, visible_reviews
from settlement.queries.runs import visible_runs

PING = "ping"


@dataclass(frozen=True)
class Event:
    title: str
    area: str  # of a token's scopes
    route: str
    visible: Callable[[User], QuerySet[Any]]


def _visible_senders(user: User) -> QuerySet[Tso]:
    codes = visible_senders(user, Tso.objects.values_list("code", flat=True))
    return Tso.objects.filter(code__in=codes)


_REVIEW = ("settlement", "api:review-detail")
_MOTION = ("governance", "api:motion-detail")
EVENTS = {
    "run.published": Event("A run is published", "settlement", "api:run-detail", visible_runs),
    "invoice.issued": Event(
        "An invoice or credit note is issued", "invoices", "api:invoice-detail", visible_documents
    ),
    "review.opened": Event("A review is asked for", *_REVIEW, involving),
    "review.updated": Event("A review takes any other step", *_REVIEW, involving),
    "review.decided": Event(
        "A review is accepted, rejected or withdrawn", *_REVIEW, visible_reviews
    ),
    "motion.opened": Event("A vote opens", *_MOTION, visible_motions),
    "motion.closed": Event("A vote ends", *_MOTION, visible_motions),
    "case.opened": Event("Values differ, in a case", "data", "api:case-detail", visible_cases),
    "finding.opened": Event(
        "Agreed values are probably wrong", "settlement", "api:finding-detail", visible_findings
    ),
    "data.missing": Event(
        "Values are missing at a deadline", "data", "api:outstanding-list", _visible_senders
    ),
}


def may_be_told(user: User, event: str, subject_id: int) -> bool:
    if not user.is_active:
        return False
    return event == PING or EVENTS[event].visible(user).filter(pk=subject_id).exists()
