from reconciliation.models.cases import Case, CaseEvent, SetAside
from reconciliation.models.submissions import (
    AGREED,
    Channel,
    FolderImport,
    SeriesDay,
    Submission,
    Upload,
)
from reconciliation.models.summaries import StoredSummary
from reconciliation.models.volumes import Basis, VolumeDay

__all__ = [
    "AGREED",
    "Basis",
    "Case",
    "CaseEvent",
    "Channel",
    "FolderImport",
    "SeriesDay",
    "SetAside",
    "StoredSummary",
    "Submission",
    "Upload",
    "VolumeDay",
]
