"""Votes and shared costs, as the rest of Tieline knows it."""

from market.schemes import Declaration, MenuEntry

DECLARATION = Declaration(
    package="governance",
    code="costs",
    title="Shared cost",
    editions=("The rules as first released.",),  # of the votes and of the costs together
    recompute_pack="governance.rules.statement_files:recompute_pack",
    jobs=("governance.compute:vote", "governance.compute:costs"),
    url_prefix="governance/",
    menu_entry=MenuEntry("Governance", shown_if="sees_governance"),
    api_area="governance",
)
