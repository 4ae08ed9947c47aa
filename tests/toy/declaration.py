from market.definitions import Definition
from market.schemes import Declaration, MenuEntry

DECLARATION = Declaration(
    package="tests.toy",
    code="toy",
    title="Desk rent",
    editions=("The rent is rounded down.", "The rent is rounded to the nearest cent."),
    recompute_pack="tests.toy.rules:recompute_pack",
    jobs=("tests.toy.compute:toy",),
    parameters=(Definition("toy_rent_eur", "Rent of three desks", "200", "assumed", most=1000),),
    url_prefix="desks/",
    menu_entry=MenuEntry("Desks", shown_if="sees_settlement"),
    api_area="desks",
)
