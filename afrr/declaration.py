"""The aFRR platform, as the rest of Tieline knows it."""

from market.definitions import Authority, Definition
from market.schemes import Declaration, MenuEntry

# fmt: off
_PARAMETERS = (
    Definition("afrr_price_limit_eur_per_mwh", "Highest price of an aFRR bid, and the lowest",
               "15000", "assumed", decimals=2, least=1, most=99_999, changed_by=Authority.ALL_TSOS),
    Definition("afrr_cycle_seconds", "Length of an aFRR cycle",
               "4", "aFRR Art 11(7)", choices=tuple(str(n) for n in range(1, 901) if 900 % n == 0),
               changed_by=Authority.COMMITTEE),
    Definition("afrr_ramp_seconds", "Ramp of the aFRR exchange after the FRCE adjustment",
               "300", "aFRR Art 3(8)(g)", least=1, most=450, changed_by=Authority.ALL_TSOS),
    Definition("afrr_silence_seconds", "Time without a demand after which a TSO is taken out",
               "30", "assumed", least=1, most=900, changed_by=Authority.COMMITTEE),
)
# fmt: on

DECLARATION = Declaration(
    package="afrr",
    code="afrr",
    title="aFRR",
    editions=(
        "The rules as first released.",
        "A block has priority in a shortage only with common dimensioning. Under a limit on a set "
        "of borders, equal routes and the last kW of a shortage may fall otherwise.",
    ),
    recompute_pack="afrr.files.evidence:recompute_pack",
    jobs=("afrr.compute:replay",),
    parameters=_PARAMETERS,
    url_prefix="afrr/",
    menu_entry=MenuEntry("aFRR", shown_if="sees_settlement"),
    api_area="afrr",
)
