"""Votes and shared costs, as the rest of Tieline knows it."""

from market.definitions import Authority, Definition
from market.schemes import Declaration, MenuEntry

BLOCKING_MINORITY_CLAUSE = Definition(
    "blocking_minority_clause",
    "It takes four countries to block a motion of the steering committee",
    "off",
    "aFRR Art 14(8), EBGL Art 4(3)",
    choices=("off", "on"),
    changed_by=Authority.COMMITTEE,
)

DECLARATION = Declaration(
    package="governance",
    code="costs",
    title="Shared cost",
    editions=(  # of the votes and of the costs together
        "The rules as first released.",
        "A consensus must also reach both majorities. Where all TSOs vote, only Member States "
        "count, and the blocking-minority clause needs 55% of them. Costs are split as before.",
    ),
    recompute_pack="governance.rules.statement_files:recompute_pack",
    jobs=("governance.compute:vote", "governance.compute:costs"),
    parameters=(BLOCKING_MINORITY_CLAUSE,),
    url_prefix="governance/",
    menu_entry=MenuEntry("Governance", shown_if="sees_governance"),
    api_area="governance",
)
