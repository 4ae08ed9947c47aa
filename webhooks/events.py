"""The events, and who may be told of each: whoever may see its subject."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from governance.queries.motions import visible_motions
from grid.models import User
from invoicing.queries.documents import visible_documents
from settlement.queries.reviews import involving, visible_reviews
from settlement.queries.runs import visible_runs

PING = "ping"


@dataclass(frozen=True)
class Event:
    title: str
    area: str  # of a token's scopes
    route: str
    visible: Callable[[User], QuerySet[Any]]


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
}


def may_be_told(user: User, event: str, subject_id: int) -> bool:
    if not user.is_active:
        return False
    return event == PING or EVENTS[event].visible(user).filter(pk=subject_id).exists()
