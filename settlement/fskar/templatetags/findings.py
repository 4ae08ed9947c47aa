"""Findings on a receipt. The receipt's own app lies below this one, and cannot ask for them."""

from typing import Any

from django import template
from django.utils import timezone

from grid.models import User
from reconciliation.models import Submission
from settlement.fskar.queries import findings as queries

register = template.Library()


@register.inclusion_tag("fskar/receipt_findings.html")
def findings_of(submission: Submission, user: User) -> dict[str, Any]:
    findings = queries.visible_findings(user).filter(queries.about_submission(submission))
    return {
        "findings": findings.filter(closed_at=None).defer(*queries.VALUE_COLUMNS),
        "awaited": queries.months_awaiting_search(submission, timezone.now()),
    }
