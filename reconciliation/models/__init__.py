from reconciliation.models.cases import Case, CaseEvent, FetchedPeriods, SetAside
from reconciliation.models.fetching import LastFetch
from reconciliation.models.stages import StageRecord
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
    "FetchedPeriods",
    "FolderImport",
    "LastFetch",
    "SeriesDay",
    "SetAside",
    "StageRecord",
    "StoredSummary",
    "Submission",
    "Upload",
    "VolumeDay",
]
