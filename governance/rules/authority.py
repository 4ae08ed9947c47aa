"""Which vote may change a parameter (Art 14(2)-(4); CCFR Art 4(2)(h))."""

from collections.abc import Iterable

from governance.rules.voting import Procedure
from market.definitions import Authority
from market.parameters import DEFINITIONS

# The procedure that each authority starts with, and whether it takes both stages of Art 14(3).
_VOTES = {
    Authority.CONTINENTAL_TSOS: (Procedure.REGIONAL, False),
    Authority.BALTIC_TSOS: (Procedure.REGIONAL, False),
    Authority.ALL_TSOS: (Procedure.COMMITTEE, True),
    Authority.COMMITTEE: (Procedure.COMMITTEE, False),
}
REGULATED = [name for name, each in DEFINITIONS.items() if each.changed_by.needs_regulators]


def highest_authority(names: Iterable[str]) -> Authority:
    """Return the first authority, in the order of their declaration, that a parameter needs."""
    needed = {DEFINITIONS[name].changed_by for name in names}
    return next(each for each in Authority if each in needed)


def vote_of(authority: Authority) -> tuple[Procedure, bool]:
    """Return the procedure of an authority's vote, and whether it takes two stages."""
    return _VOTES.get(authority, _VOTES[Authority.COMMITTEE])


def wrong_body(names: Iterable[str], procedure: str, *, has_two_stages: bool) -> str:
    """Name a parameter that needs another vote than this one, and who holds that. Or return ""."""
    for name in names:
        authority = DEFINITIONS[name].changed_by
        needed, needs_two_stages = vote_of(authority)
        first_procedure = Procedure.COMMITTEE if has_two_stages else procedure
        is_right = first_procedure == needed and (has_two_stages or not needs_two_stages)
        if authority.needs_vote and not is_right:
            return f"{name} is changed by {authority.in_words}."
    return ""
