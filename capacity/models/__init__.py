from capacity.models.clearings import Clearing, ClearingState, Fallback
from capacity.models.events import Curtailment, CurtailmentCost, RaiseNotice, Release
from capacity.models.inputs import DayForecast, Kind, SeriesDay, StoredBid, Upload
from capacity.models.money import SettledDay
from capacity.models.publications import Disclosure, LimitGains, Topic
from capacity.models.terms import LimitChange, MarketBorder, MarketZone

__all__ = [
    "Clearing",
    "ClearingState",
    "Curtailment",
    "CurtailmentCost",
    "DayForecast",
    "Disclosure",
    "Fallback",
    "Kind",
    "LimitChange",
    "LimitGains",
    "MarketBorder",
    "MarketZone",
    "RaiseNotice",
    "Release",
    "SeriesDay",
    "SettledDay",
    "StoredBid",
    "Topic",
    "Upload",
]
