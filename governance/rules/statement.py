"""A statement of shared costs: new ones split, and earlier ones split again for late joiners."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from governance.declaration import DECLARATION
from governance.rules.sharing import PARTS, CostKind, Share, Sharer, split
from market.fixed import to_decimal, to_scaled
from settlement.rules.statements import AnnexRow, LineDraft, PositionDraft

RETROACTIVE = "retroactive"
LINES = {
    "country": "1/8 by country",
    "consumption": "5/8 by consumption",
    "equal": "2/8 equally",
    RETROACTIVE: "Earlier costs, shared anew",
}

# By cost and TSO: the fields of its key that change, or None where the TSO drops out.
Patch = dict[str, dict[str, dict[str, Any] | None]]


@dataclass(frozen=True)
class Key(Sharer):
    read_on: str = ""  # the day whose figures these are; empty if from an earlier statement

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"consumption_mwh": f"{self.consumption_mwh:f}"}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Key:
        values: dict[str, Any] = {**data, "consumption_mwh": Decimal(data["consumption_mwh"])}
        return cls(**values)


@dataclass(frozen=True)
class Item:
    """One cost on a statement. One that was billed before yields only the differences."""

    cost: str
    title: str
    kind: CostKind
    amount_cents: int
    region: Sequence[str]
    keys: Mapping[str, Key]
    billed_cents: Mapping[str, int] = field(default_factory=dict)
    edition: int = field(default_factory=lambda: DECLARATION.newest_edition)  # of the rules

    @cached_property
    def shares(self) -> dict[str, Share]:
        return split(
            self.amount_cents, self.kind, self.region, list(self.keys.values()), self.edition
        )

    @cached_property
    def owed_cents(self) -> dict[str, dict[str, int]]:
        """By TSO and line. Positive: the TSO pays."""
        if not self.billed_cents:
            return {tso: dict(share.parts_cents) for tso, share in self.shares.items()}
        due = {tso: share.amount_cents for tso, share in self.shares.items()}
        return {
            tso: {RETROACTIVE: due.get(tso, 0) - self.billed_cents.get(tso, 0)}
            for tso in sorted({*due, *self.billed_cents})
        }

    @property
    def label(self) -> str:
        return f"{self.cost} {self.title}{' (shared anew)' if self.billed_cents else ''}"

    def to_json(self) -> dict[str, Any]:
        return {
            "cost": self.cost,
            "title": self.title,
            "kind": self.kind,
            "amount_cents": self.amount_cents,
            "region": list(self.region),
            "keys": {tso: key.to_json() for tso, key in self.keys.items()},
            "billed_cents": dict(self.billed_cents),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Item:
        keys = {tso: Key.from_json(key) for tso, key in sorted(data["keys"].items())}
        values: dict[str, Any] = {**data, "kind": CostKind(data["kind"]), "keys": keys}
        return cls(**values)

    def patched(self, changes: Mapping[str, dict[str, Any] | None]) -> Item:
        keys = dict(self.keys)
        for tso, fields in changes.items():
            if fields is None:
                keys.pop(tso, None)
            elif tso in keys:
                keys[tso] = Key.from_json(keys[tso].to_json() | fields)
            elif "tso" in fields:  # a whole key, and not a new value for one that has dropped out
                keys[tso] = Key.from_json(fields)
        return replace(self, keys=keys)


@dataclass(frozen=True)
class Basis:
    """All that a statement rests on."""

    items: Sequence[Item]
    parties: Mapping[str, str]  # who is billed, by TSO

    @property
    def shared_cost_eur(self) -> Decimal:
        return to_decimal(sum(sum(owed.values()) for *_, owed in self.portions()), 2)

    def portions(self) -> list[tuple[Item, str, dict[str, int]]]:
        return [(item, tso, owed) for item in self.items for tso, owed in item.owed_cents.items()]

    def patched(self, patches: Iterable[Patch]) -> Basis:
        items = self.items
        for patch in patches:
            items = [item.patched(patch.get(item.cost, {})) for item in items]
        return replace(self, items=items)

    def in_edition(self, edition: int) -> Basis:
        """Return the same costs and keys, to be split by this edition of the rules."""
        return replace(self, items=[replace(item, edition=edition) for item in self.items])

    def positions(self) -> list[PositionDraft]:
        by_party = defaultdict(list)
        for portion in self.portions():
            by_party[self.parties[portion[1]]].append(portion)
        return [_position(party, portions) for party, portions in sorted(by_party.items())]

    def to_json(self) -> dict[str, Any]:
        return {"items": [each.to_json() for each in self.items], "parties": dict(self.parties)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Basis:
        return cls([Item.from_json(each) for each in data["items"]], data["parties"])


def _position(party: str, portions: Sequence[tuple[Item, str, dict[str, int]]]) -> PositionDraft:
    """On a statement, what a party pays is negative."""
    by_line: dict[str, int] = defaultdict(int)
    by_cost: dict[str, int] = defaultdict(int)
    for item, _, owed in portions:
        for line, cents in owed.items():
            by_line[line] -= cents
            by_cost[item.label] -= cents
    return PositionDraft(
        party,
        sorted({tso for _, tso, _ in portions}),
        [
            LineDraft(c, text, to_decimal(by_line[c], 2))
            for c, text in LINES.items()
            if c in by_line
        ],
        [AnnexRow(label, {}, to_decimal(cents, 2)) for label, cents in by_cost.items()],
    )


def owed_eur(owed_cents: Mapping[str, int]) -> list[Decimal]:
    """The three parts, the retroactive difference, and their sum."""
    cents = [owed_cents.get(line, 0) for line in (*PARTS, RETROACTIVE)]
    return [to_decimal(each, 2) for each in (*cents, sum(cents))]


def cents_of(amount_eur: Decimal) -> int:
    return to_scaled(amount_eur, 2)


def key_differences(old: Item, new: Item) -> dict[str, dict[str, Any] | None]:
    """What takes one item's keys to another's."""
    return {
        tso: new.keys[tso].to_json() if tso in new.keys else None
        for tso in sorted({*old.keys, *new.keys})
        if old.keys.get(tso) != new.keys.get(tso)
    }
