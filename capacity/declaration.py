"""The Baltic capacity market, as the rest of Tieline knows it."""

from market.definitions import Authority, Definition
from market.schemes import Declaration, MenuEntry

# fmt: off
_PARAMETERS = (
    Definition("capacity_price_limit_eur_per_mw_h", "Highest price of a bid for balancing capacity",
               "4000", "assumed", decimals=2, least=1, most=99_999,
               changed_by=Authority.BALTIC_TSOS),
    Definition("capacity_gate_closure_hour", "Gate closure on the day before; 8.5 is 08:30",
               "8", "Baltic Art 3(3)", decimals=2, least=3, most=11,
               changed_by=Authority.BALTIC_TSOS),
    Definition("capacity_substitution", "aFRR may stand in for mFRR in the capacity auction",
               "off", "Baltic Art 7(4)(b)", choices=("off", "on"),
               changed_by=Authority.BALTIC_TSOS),
    Definition("capacity_gap_percent", "Proven gap at which the capacity auction stops",
               "0.1", "assumed", decimals=4, most=10, changed_by=Authority.OPERATORS),
    Definition("capacity_time_limit_seconds", "Work allowed to the capacity auction, in seconds",
               "300", "assumed", least=1, most=1500, changed_by=Authority.OPERATORS),
)
# fmt: on

DECLARATION = Declaration(
    package="capacity",
    code="capacity",
    title="Balancing capacity",
    editions=(
        "The rules as first released.",
        "Zones differ in price only across congestion. No MW is bought that no case needs, and a "
        "demand reduction can be exchanged and shared. A deficit is paid by the fall in "
        "procurement costs, with no value put on a shortage. The order of rows decides nothing.",
    ),
    recompute_pack="capacity.files.evidence:recompute_pack",
    jobs=("capacity.compute:capacity", "capacity.compute:forecast"),
    parameters=_PARAMETERS,
    url_prefix="capacity/",
    menu_entry=MenuEntry("Capacity", shown_if="sees_settlement"),
    api_area="capacity",
)
