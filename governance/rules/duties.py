"""What the texts require, and by when."""

from dataclasses import dataclass
from datetime import date, timedelta

from market.errors import RefusedError
from market.time import add_months

CONSULTATION_MONTHS = 2
REMINDER_DAYS = (30, 7)
DEROGATION = "derogation"
ACTION = "action"


@dataclass(frozen=True)
class Kind:
    title: str
    source: str
    # What falls due once it is done, and so many months later.
    follow_ups: tuple[tuple[str, int], ...] = ()


# fmt: off
RECURRING = {
    "rules_review": Kind("Start the review of the settlement rules", "CCFR Art 4(2)(h)",
                         (("rules_review", 36), ("rules_proposal", 12))),
    "rules_proposal": Kind("Submit the changes agreed in the review", "CCFR Art 4(2)(h)"),
    "roadmap": Kind("Update and publish the accession roadmap", "Art 5(4), (5)", (("roadmap", 6),)),
    "report": Kind("Publish the yearly report", "Art 13(1)", (("report", 12),)),
    "workshop": Kind("Hold the public workshop", "Art 13(6)", (("workshop", 12),)),
    "survey": Kind("Hold the harmonisation survey", "Art 16(2)(a)",
                   (("survey", 12), ("consultation", 9))),  # the consultation's time is assumed
    "consultation": Kind("Consult the public on harmonisation for two months", "Art 16(2)(c)"),
    "amendment": Kind("Submit the amended framework", "Art 16(2)(g)", (("amendment", 36),)),
}
# fmt: on
MILESTONES = {
    "terms": Kind("National terms adapted", "Art 5(4)(b)(i)"),
    "development": Kind("Functions developed", "Art 5(4)(b)(ii)"),
    "interoperability": Kind("Interoperability tests", "Art 5(4)(b)(iii)"),
    "trial": Kind("Operational tests", "Art 5(4)(b)(iv)"),
    "connection": Kind("Connection", "Art 5(4)(b)(v)"),
    "go_live": Kind("Go-live", "Art 5(4)(b)(vi)"),
    DEROGATION: Kind("Derogation ends", "Art 5(4)(b)(vii), EBGL Art 62"),
}
KINDS = RECURRING | MILESTONES | {ACTION: Kind("Action from a meeting", "Its minutes")}


def first_due(approved_on: date, operational_on: date | None) -> dict[str, date]:
    due = {
        "rules_review": date(2022, 12, 31),
        "roadmap": add_months(approved_on, 3),
        "workshop": add_months(approved_on, 6),
        "report": add_months(approved_on, 12),
    }
    if operational_on:
        due["survey"] = add_months(operational_on, 12)
        due["amendment"] = add_months(operational_on, 36)
    return due


def following(kind: str, done_on: date) -> dict[str, date]:
    """Counted from the day it was done, so that no gap is longer than the text allows."""
    return {name: add_months(done_on, months) for name, months in KINDS[kind].follow_ups}


def check_done(kind: str, *, started_on: date | None, done_on: date, today: date) -> None:
    if done_on > today:
        raise RefusedError("A duty cannot be done on a day that is still to come.")
    if started_on and started_on > done_on:
        raise RefusedError("It cannot have started after it was done.")
    if kind != "consultation":
        return
    if not started_on:
        raise RefusedError("Give the day on which the consultation started.")
    if done_on < (end := add_months(started_on, CONSULTATION_MONTHS)):
        raise RefusedError(f"A consultation lasts two months (Art 16(2)(c)): until {end}.")


def reminder_stage(due_on: date, today: date) -> str:
    """Each stage is mailed once: 30 and 7 days ahead, and when it is overdue."""
    if today > due_on:
        return "overdue"
    reached = [days for days in REMINDER_DAYS if today >= due_on - timedelta(days=days)]
    return f"{min(reached)} days" if reached else ""
