"""Changes that an operator makes to a parameter that takes a vote. Each is put on record.

They are allowed, since a decision may be taken outside Tieline, or before it was installed.
"""

from dataclasses import dataclass
from datetime import date, datetime

from grid.acts import Act
from grid.models import DirectChange
from grid.timelines import Change
from market.errors import RefusedError
from market.parameters import DEFINITIONS
from market.time import market_date


@dataclass(frozen=True)
class Citation:
    """The decision behind a change, and the regulators' approval of it."""

    decision: str = ""
    approval_reference: str = ""
    approved_on: date | None = None


def check_citation(name: str, citation: Citation, valid_from: datetime, act: Act) -> None:
    """Refuse a citation that lacks a part, or that cannot be right."""
    authority = DEFINITIONS[name].changed_by
    if not authority.needs_vote:
        return
    has_approval = citation.approval_reference.strip() and citation.approved_on
    if not citation.decision.strip() or (authority.needs_regulators and not has_approval):
        approval = ", with the reference and date of the approval" * authority.needs_regulators
        raise RefusedError(
            f"{name} is changed by {authority.in_words}. Draft a motion under Governance. "
            f"If they decided outside Tieline, name that decision{approval}."
        )
    if citation.approved_on and citation.approved_on > market_date(act.at):
        raise RefusedError("The day of the approval is in the future. Wait until it is given.")
    if citation.approved_on and citation.approved_on > market_date(valid_from):
        raise RefusedError(
            f"The change cannot start before its approval on {citation.approved_on}."
        )


def record_cited(name: str, value: str, valid_from: datetime, citation: Citation, act: Act) -> bool:
    """Record the decision behind a value, also one that is in force already. Say if that is new."""
    fields = {"name": name, "value": value, "valid_from": valid_from, **vars(citation)}
    if (
        not DEFINITIONS[name].changed_by.needs_vote
        or DirectChange.objects.filter(**fields).exists()
    ):
        return False
    DirectChange.objects.create(**fields, at=act.at, user=act.user)
    act.record("cited decision for parameter", name, **fields)
    return True


def record_uncited(changes: list[Change], act: Act) -> None:
    """Record each value that has changed with no decision. A default that is spelt out has not."""
    for change in changes:
        name = change.subject["name"]
        for valid_from, value in _new_values(change):
            fields = {"name": name, "value": value, "valid_from": valid_from}
            DirectChange.objects.create(**fields, at=act.at, user=act.user)
            act.record("changed parameter without a decision", name, **fields)


def _new_values(change: Change) -> list[tuple[datetime | None, str]]:
    if not DEFINITIONS[change.subject["name"]].changed_by.needs_vote:
        return []
    default = change.before.default
    return [
        (each.start, (each.value or default)["value"])
        for each in change.differences
        if (each.value or default) != (each.old_value or default)
    ]


def uncited_warnings(act: Act) -> list[str]:
    """Return a warning for each parameter that this act has changed with no decision."""
    made = DirectChange.objects.filter(at=act.at, user=act.user, decision="")
    return [
        f"{name} is changed by {DEFINITIONS[name].changed_by.in_words}. This change cites no "
        "decision, and the registry and the committee's report say so. To add the decision, "
        "enter the same value under Registry, Parameters."
        for name in dict.fromkeys(made.values_list("name", flat=True))
    ]
