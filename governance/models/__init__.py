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
from governance.models.motions import Enactment, Motion, MotionState, Paper, Withdrawal
from governance.models.votes import Ballot, Decision, Proxy, Voter

__all__ = [
    "Attendance",
    "Ballot",
    "Body",
    "Budget",
    "Consumption",
    "Cost",
    "Decision",
    "Duty",
    "Enactment",
    "Meeting",
    "Member",
    "Motion",
    "MotionState",
    "Paper",
    "Platform",
    "Population",
    "Portion",
    "Proxy",
    "Representative",
    "Scope",
    "Split",
    "VoteSplit",
    "Voter",
    "Withdrawal",
]
