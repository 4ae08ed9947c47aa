"""Why a party's part of the shared costs differs from that on another statement."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Self

from governance.rules.sharing import PARTS, CostKind
from governance.rules.statement import LINES, RETROACTIVE, Basis
from settlement.rules.change import (
    Breakdown,
    Effect,
    Figure,
    Term,
    Workings,
    operand,
    rounded,
    went,
)
from settlement.rules.statements import LineDraft


class BilledCost(NamedTuple):
    """A cost that is on a statement for the first time, and the party's exact part of it."""

    label: str
    kind: CostKind
    amount_eur: Fraction
    own_eur: Fraction


@dataclass(frozen=True)
class CostBreakdown(Breakdown):
    costs: Sequence[BilledCost]

    @classmethod
    def of(cls, basis: Basis, party: str, lines: Sequence[LineDraft]) -> Self:
        costs = []
        for item in basis.items:
            keys = [e.keys for tso, e in item.shares.items() if basis.parties[tso] == party]
            if keys and not item.billed_cents:
                share = sum(size * e.fractions[part] for e in keys for part, size in PARTS.items())
                amount_eur = Fraction(item.amount_cents, 100)
                costs.append(BilledCost(item.label, item.kind, amount_eur, amount_eur * share))
        return cls(lines, costs)

    def _sums_eur(self, kind: CostKind) -> tuple[Fraction, Fraction]:
        """Return the costs of one kind, and the party's part of them."""
        costs = [each for each in self.costs if each.kind == kind]
        return Fraction(sum(e.amount_eur for e in costs)), Fraction(sum(e.own_eur for e in costs))

    def effects_since(self, earlier: Self) -> list[Effect]:
        effects, share_terms, share_reasons = [], [], []
        for kind in CostKind:
            (old_eur, old_own_eur), (new_eur, new_own_eur) = (
                each._sums_eur(kind) for each in (earlier, self)
            )
            # Where a statement has no cost of this kind, the share has not changed.
            new_share = new_own_eur / new_eur if new_eur else Fraction(0)
            old_share = old_own_eur / old_eur if old_eur else new_share
            title = f"{kind.capitalize()} costs"
            term = Term(
                title,
                "(costs before − costs now) × share before",
                f"({operand(old_eur)} − {operand(new_eur)}) × {operand(old_share, 9)}",
                (old_eur - new_eur) * old_share,
            )
            reason = f"those that it shares in {went(old_eur, new_eur, 'EUR')}"
            effects.append(Effect(f"{kind}_costs", title, [term], reason))
            if new_eur:
                rule = "costs now × (share before − share now)"
                filled = f"{operand(new_eur)} × ({operand(old_share, 9)} − {operand(new_share, 9)})"
                share_terms.append(Term(title, rule, filled, new_eur * (old_share - new_share)))
                share_reasons.append(
                    f"for {kind} costs it {went(100 * old_share, 100 * new_share, '%', 3)}"
                )
        return [
            *effects,
            Effect("share", "Share of the costs", share_terms, ", and ".join(share_reasons)),
            self.line_effect(earlier, RETROACTIVE, LINES[RETROACTIVE]),
        ]

    def figures(self) -> list[Figure]:
        found = []
        for kind in CostKind:
            costs_eur, own_eur = self._sums_eur(kind)
            rule = "the sum of the new costs that the party shares in"
            found += [
                Figure(
                    f"{kind}_costs", f"{kind.capitalize()} costs", "EUR", rounded(costs_eur), rule
                ),
                Figure(
                    f"{kind}_share",
                    f"Share of {kind} costs",
                    "%",
                    rounded(100 * own_eur / costs_eur, 3) if costs_eur else None,
                    "100 × the party's part ÷ the costs",
                    f"100 × {operand(own_eur)} ÷ {operand(costs_eur)}",
                ),
            ]
        return found

    def workings(self) -> Workings:
        rows = {
            each.label: [rounded(each.amount_eur), rounded(each.own_eur)] for each in self.costs
        }
        return Workings([("Amount", "EUR"), ("The party's part", "EUR")], rows)
