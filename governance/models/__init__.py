from governance.models.agenda import Action, InformationItem, Invitation, ItemPaper
from governance.models.costs import Budget, Cost, Portion, Scope, Split
from governance.models.duties import Duty
from governance.models.meetings import Attendance, Meeting
from governance.models.members import (
    Body,
    Consumption,
    Member,
    Platform,
    Population,
    Representative,
    VoteSplit,
)
from governance.models.motions import (
    Enactment,
    Motion,
    MotionState,
    Paper,
    RegulatorsAnswer,
    Withdrawal,
)
from governance.models.votes import Ballot, Decision, Proxy, Voter

__all__ = [
    "Action",
    "Attendance",
    "Ballot",
    "Body",
    "Budget",
    "Consumption",
    "Cost",
    "Decision",
    "Duty",
    "Enactment",
    "InformationItem",
    "Invitation",
    "ItemPaper",
    "Meeting",
    "Member",
    "Motion",
    "MotionState",
    "Paper",
    "Platform",
    "Population",
    "Portion",
    "Proxy",
    "RegulatorsAnswer",
    "Representative",
    "Scope",
    "Split",
    "VoteSplit",
    "Voter",
    "Withdrawal",
]
