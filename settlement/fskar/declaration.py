"""FSkar, as the rest of Tieline knows it."""

from market.definitions import Authority, Definition
from market.schemes import Declaration

# fmt: off
_PARAMETERS = (
    Definition("lower_threshold_mhz", "Deviation up to which the frequency component is 0",
               "20", "Art 8(2)(b)(i)", decimals=3, most=1000,
               changed_by=Authority.CONTINENTAL_TSOS),
    Definition("upper_threshold_mhz", "Deviation beyond which the component stops growing",
               "100", "Art 8(2)(b)(ii)", decimals=3, most=1000,
               changed_by=Authority.CONTINENTAL_TSOS),
    Definition("slope_eur_per_mwh_per_mhz", "Slope of the frequency component",
               "2", "Art 8(2)(b)(iii)", decimals=3, most=1000,
               changed_by=Authority.CONTINENTAL_TSOS),
    Definition("price_source", "Prices behind the reference price",
               "day_ahead", "Art 4(2)(i)", choices=("day_ahead", "balancing"),
               changed_by=Authority.CONTINENTAL_TSOS),
    Definition("ramp_minutes", "Length of the ramp between two schedules",
               "10", "assumed", decimals=1, most=30, changed_by=Authority.COMMITTEE),
    Definition("sample_coverage_percent", "Frequency samples that a period needs",
               "90", "assumed", decimals=1, least=1, most=100, changed_by=Authority.OPERATORS),
    Definition("meter_tolerance_mwh", "Difference up to which meters and virtual tie-lines match",
               "0.01", "assumed", decimals=3, most=100, changed_by=Authority.OPERATORS),
    Definition("schedule_tolerance_mw", "Difference up to which schedules match",
               "0.001", "assumed", decimals=6, most=100, changed_by=Authority.OPERATORS),
    Definition("day_data_working_days", "Time to send a day's values",
               "1", "assumed", least=1, most=10, changed_by=Authority.OPERATORS),
    Definition("month_data_working_days", "Time to complete a month's values",
               "3", "assumed", least=1, most=15, changed_by=Authority.OPERATORS),
    Definition("matching_working_days", "Time to close a month's cases",
               "5", "assumed", least=1, most=15, changed_by=Authority.OPERATORS),
    Definition("results_working_days", "Time to publish a month's results",
               "8", "assumed", least=1, most=15, changed_by=Authority.OPERATORS),
)
# fmt: on

DECLARATION = Declaration(
    package="settlement.fskar",
    code="fskar",
    title="FSkar",
    editions=(
        "The rules as first released.",
        "The tie-lines of a border are added up, where two lines with the same value counted as "
        "one. An area's price may be a weighted mean of several zones, and a border may have "
        "schedules and no line.",
    ),
    recompute_pack="settlement.fskar.files.evidence:recompute_pack",
    jobs=("settlement.fskar.compute:fskar", "settlement.fskar.compute:findings"),
    parameters=_PARAMETERS,
)
FSKAR = DECLARATION.code
