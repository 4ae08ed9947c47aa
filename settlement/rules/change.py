"""Why a party's result differs from another month's: effects that add up to the cent.

A positive amount is in the party's favour. docs/change.md defines each scheme's effects.
"""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Generic, Self, TypeVar

from market.fixed import ratio
from settlement.rules.statements import LineDraft

Key = TypeVar("Key")
Exact = Fraction | Decimal | int

ZERO_EUR = Decimal("0.00")
MOST_MOVERS = 5
# A larger rest cannot come from rounding, so it must not hide inside another effect.
_MOST_ROUNDING_EUR = 1


def rounded(value: Exact, decimals: int = 2) -> Decimal:
    return ratio(*Fraction(value).as_integer_ratio(), decimals)


def written(value: Exact, decimals: int = 2) -> str:
    """Write a number for a sentence."""
    return f"{rounded(value, decimals):,f}".replace("-", "−")


def operand(value: Exact, decimals: int = 2) -> str:
    """Write a number for a formula, where a negative one needs brackets."""
    text = written(value, decimals)
    return f"({text})" if text.startswith("−") else text


def went(before: Exact, after: Exact, unit: str, decimals: int = 2) -> str:
    """Say how a figure moved: "rose from 1.00 to 2.00 MWh"."""
    old, new = written(before, decimals), written(after, decimals)
    if old == new:
        return f"stayed at {new} {unit}"
    return f"{'rose' if after > before else 'fell'} from {old} to {new} {unit}"


@dataclass(frozen=True)
class Term:
    """One formula of an effect."""

    title: str
    rule: str  # in words
    filled: str  # with the numbers
    exact_eur: Exact

    @property
    def amount_eur(self) -> Decimal:
        return rounded(self.exact_eur)


@dataclass(frozen=True)
class Effect:
    code: str
    title: str
    terms: Sequence[Term]
    reason: str = ""  # ends a sentence: "exports rose from…"

    @property
    def amount_eur(self) -> Decimal:
        return sum((term.amount_eur for term in self.terms), ZERO_EUR)

    def with_terms(self, terms: Sequence[Term]) -> Self:
        return replace(self, terms=[*self.terms, *terms])


@dataclass(frozen=True)
class Figure:
    """A number that describes a party's month, such as its gross export."""

    code: str
    title: str
    unit: str
    value: Decimal | None  # None: a mean of nothing
    rule: str = ""
    filled: str = ""


@dataclass(frozen=True)
class Workings:
    """What a month's figures are the sums of. The rows have the labels of the annex."""

    columns: Sequence[tuple[str, str]] = ()  # each a title and a unit
    rows: Mapping[str, Sequence[Decimal]] = field(default_factory=dict)


def difference(code: str, title: str, before_eur: Exact, after_eur: Exact) -> Effect:
    """Return the whole change of one amount as an effect."""
    filled = f"{operand(after_eur)} − {operand(before_eur)}"
    change_eur = Fraction(after_eur) - Fraction(before_eur)
    term = Term(title, "amount now − amount before", filled, change_eur)
    return Effect(code, title, [term], f"the amount {went(before_eur, after_eur, 'EUR')}")


@dataclass(frozen=True)
class Breakdown:
    """What a party's result is made of. This one knows only the lines; a scheme extends it."""

    lines: Sequence[LineDraft]

    def effects_since(self, earlier: Self) -> list[Effect]:
        """Split the change. The parts may miss the rounded totals by a few cents."""
        titles = {line.code: line.description for line in (*earlier.lines, *self.lines)}
        return [self.line_effect(earlier, code, title) for code, title in titles.items()]

    def line_effect(self, earlier: Self, code: str, title: str) -> Effect:
        return difference(code, title, earlier.line_eur(code), self.line_eur(code))

    def line_eur(self, code: str) -> Decimal:
        return sum((line.amount_eur for line in self.lines if line.code == code), ZERO_EUR)

    @property
    def total_eur(self) -> Decimal:
        return sum((line.amount_eur for line in self.lines), ZERO_EUR)

    def figures(self) -> list[Figure]:
        return []

    def workings(self) -> Workings:
        return Workings()

    def periods_millicents(self) -> Mapping[int, int]:
        """Return the party's amount in each quarter-hour, if the scheme keeps those."""
        return {}


def split(earlier: Breakdown | None, later: Breakdown | None) -> list[Effect]:
    """Return effects that add up to the change of the total. None: the party has no result."""
    if earlier and later:
        if type(earlier) is not type(later):  # the lines are all that both have
            earlier, later = Breakdown(earlier.lines), Breakdown(later.lines)
        return _to_the_cent(later.effects_since(earlier), later.total_eur - earlier.total_eur)
    if later:
        return [replace(difference("new", "No result before", 0, later.total_eur), reason="")]
    assert earlier
    return [replace(difference("left", "No result now", earlier.total_eur, 0), reason="")]


def _to_the_cent(effects: list[Effect], change_eur: Decimal) -> list[Effect]:
    """Give the cents of rounding to the largest effect, so that an effect of zero stays zero."""
    if not (rest_eur := change_eur - sum(each.amount_eur for each in effects)):
        return effects
    rule = "change of the rounded totals − all other terms"
    filled = f"{operand(change_eur)} − {operand(change_eur - rest_eur)}"
    rest = [Term("Rounding", rule, filled, rest_eur)]
    largest = max(effects, key=lambda each: abs(each.amount_eur))
    if not largest.amount_eur or abs(rest_eur) >= _MOST_ROUNDING_EUR:
        return [*effects, Effect("rounding", "Rounding", rest)]
    return [each.with_terms(rest) if each is largest else each for each in effects]


def _result_in_words(amount_eur: Decimal | None, receiving: str, paying: str, absent: str) -> str:
    if amount_eur is None:
        return absent
    return f"{paying if amount_eur < 0 else receiving} {written(abs(amount_eur))} EUR"


def _better_or_worse(change_eur: Decimal) -> str:
    return f"{written(abs(change_eur))} EUR {'better' if change_eur > 0 else 'worse'} off"


def sentences(
    party: str,
    names: tuple[str, str],
    totals_eur: tuple[Decimal | None, Decimal | None],
    effects: Sequence[Effect],
) -> list[str]:
    """Say what changed, and name the two largest reasons. Each pair has the earlier month first."""
    now = _result_in_words(totals_eur[1], "receives", "pays", "has no result")
    before = _result_in_words(totals_eur[0], "received", "paid", "had no result")
    change_eur = sum((each.amount_eur for each in effects), ZERO_EUR)
    verdict = f"it is {_better_or_worse(change_eur)}" if change_eur else "the total is the same"
    reasons = [each for each in effects if each.amount_eur and each.reason]
    return [
        f"For {names[1]}, {party} {now}; for {names[0]} it {before}, so {verdict}.",
        *(
            f"{each.title} made it {_better_or_worse(each.amount_eur)}: {each.reason}."
            for each in heapq.nlargest(2, reasons, key=lambda each: abs(each.amount_eur))
        ),
    ]


@dataclass(frozen=True)
class Mover(Generic[Key]):
    """A day, a period or a cost, and how far it moved the change."""

    key: Key
    is_later: bool  # it belongs to the later result
    amount_millicents: int
    moved_millicents: int


def movers_by_name(earlier: Mapping[Key, int], later: Mapping[Key, int]) -> list[Mover[Key]]:
    """Rank amounts by how far each is from the other result's amount of the same name."""
    return largest_movers(
        [
            Mover(key, key in later, amount, later.get(key, 0) - earlier.get(key, 0))
            for key, amount in {**earlier, **later}.items()
        ]
    )


def movers_in_time(earlier: Mapping[Key, int], later: Mapping[Key, int]) -> list[Mover[Key]]:
    """Rank the days or periods of two months by how far each is from the mean of them all.

    The 5th of one month has nothing to do with the 5th of another, so they are not paired.
    """
    if not earlier or not later or earlier.keys() & later.keys():
        return movers_by_name(earlier, later)
    usual = round(Fraction(sum(earlier.values()) + sum(later.values()), len(earlier) + len(later)))
    return largest_movers(
        [Mover(key, True, amount, amount - usual) for key, amount in later.items()]
        + [Mover(key, False, amount, usual - amount) for key, amount in earlier.items()]
    )


def largest_movers(movers: list[Mover[Key]]) -> list[Mover[Key]]:
    moved = [each for each in movers if each.moved_millicents]
    return heapq.nlargest(MOST_MOVERS, moved, key=lambda each: abs(each.moved_millicents))
