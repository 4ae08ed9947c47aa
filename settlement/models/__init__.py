from settlement.models.fskar import AmountDay, FskarRun, PriceDay
from settlement.models.preliminary import Preliminary
from settlement.models.reviews import (
    Answer,
    Attachment,
    Confirmation,
    Proposal,
    ReviewEvent,
    ReviewRequest,
    ReviewState,
)
from settlement.models.runs import Approval, Publication, Run, RunFilePart, RunState
from settlement.models.statements import Line, Position, Statement

__all__ = [
    "AmountDay",
    "Answer",
    "Approval",
    "Attachment",
    "Confirmation",
    "FskarRun",
    "Line",
    "Position",
    "Preliminary",
    "PriceDay",
    "Proposal",
    "Publication",
    "ReviewEvent",
    "ReviewRequest",
    "ReviewState",
    "Run",
    "RunFilePart",
    "RunState",
    "Statement",
]
