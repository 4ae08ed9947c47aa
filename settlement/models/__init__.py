from settlement.models.estimates import Accrual, Estimate
from settlement.models.reviews import (
    Answer,
    Attachment,
    Confirmation,
    Proposal,
    ReviewEvent,
    ReviewRequest,
    ReviewState,
)
from settlement.models.runs import Acceptance, Approval, Publication, Run, RunFilePart, RunState
from settlement.models.statements import Line, Position, Statement

__all__ = [
    "Acceptance",
    "Accrual",
    "Answer",
    "Approval",
    "Attachment",
    "Confirmation",
    "Estimate",
    "Line",
    "Position",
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
