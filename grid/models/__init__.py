from grid.models.billing import BankChange, BillingDetails
from grid.models.bindings import Binding
from grid.models.chain import AuditLink
from grid.models.dated import Dated
from grid.models.direct_changes import DirectChange
from grid.models.documents import ReceivedDocument
from grid.models.people import Role, Token, User
from grid.models.records import Attempt, AuditEntry, Installation, Mail, StoredFile
from grid.models.registry import (
    Area,
    Block,
    Border,
    BorderTerm,
    Coded,
    FrequencyDuty,
    KFactor,
    Membership,
    Parameter,
    Party,
    TieLine,
    Tso,
    Zone,
    ZoneWeight,
)
from grid.models.replies import SealedReply
from grid.models.take_backs import TakeBack
from grid.models.uploads import BaseUpload

__all__ = [
    "Area",
    "Attempt",
    "AuditEntry",
    "AuditLink",
    "BankChange",
    "BaseUpload",
    "BillingDetails",
    "Binding",
    "Block",
    "Border",
    "BorderTerm",
    "Coded",
    "Dated",
    "DirectChange",
    "FrequencyDuty",
    "Installation",
    "KFactor",
    "Mail",
    "Membership",
    "Parameter",
    "Party",
    "ReceivedDocument",
    "Role",
    "SealedReply",
    "StoredFile",
    "TakeBack",
    "TieLine",
    "Token",
    "Tso",
    "User",
    "Zone",
    "ZoneWeight",
]
