"""Why a party's total differs between two runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from market.fixed import MILLICENTS_PER_CENT, apportion, to_decimal
from settlement.rules.statements import PositionDraft

_NOTHING = Decimal("0.00")


@dataclass(frozen=True)
class Difference:
    party: str
    before_eur: Decimal
    after_eur: Decimal
    volumes_eur: Decimal
    price_eur: Decimal
    rules_eur: Decimal = _NOTHING  # what another edition of the rules moved

    @property
    def difference_eur(self) -> Decimal:
        return self.after_eur - self.before_eur

    @property
    def rounding_eur(self) -> Decimal:
        """A cent that the largest remainders gave to another party this time."""
        return self.difference_eur - self.volumes_eur - self.price_eur - self.rules_eur


def totals_eur(positions: Sequence[PositionDraft]) -> dict[str, Decimal]:
    return {each.party: each.amount_eur for each in positions}


def differences(
    before_eur: Mapping[str, Decimal],
    after_eur: Mapping[str, Decimal],
    volumes_millicents: Mapping[str, int],
    price_millicents: Mapping[str, int],
    restated_eur: Mapping[str, Decimal] | None = None,
) -> list[Difference]:
    """Split each party's difference by cause. Every column adds up to zero.

    `restated_eur` are the totals of the later inputs by the earlier edition, if that differs.
    """
    restated_eur = after_eur if restated_eur is None else restated_eur
    volumes, price = (
        apportion(part, target=sum(part.values()) // MILLICENTS_PER_CENT, unit=MILLICENTS_PER_CENT)
        for part in (volumes_millicents, price_millicents)
    )
    return [
        Difference(
            party,
            before_eur.get(party, _NOTHING),
            after_eur.get(party, _NOTHING),
            to_decimal(volumes.get(party, 0), 2),
            to_decimal(price.get(party, 0), 2),
            after_eur.get(party, _NOTHING) - restated_eur.get(party, _NOTHING),
        )
        for party in sorted({*before_eur, *after_eur, *restated_eur})
    ]
