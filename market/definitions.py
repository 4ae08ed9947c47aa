"""What a parameter is called, and which values it takes. Declarations load this, so no NumPy."""

import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal, InvalidOperation
from enum import Enum


class Authority(Enum):
    """Who may change a parameter. Each value names them in a sentence."""

    CONTINENTAL_TSOS = "the TSOs of Continental Europe"  # CCFR Art 4(2)(h)
    ALL_TSOS = "the steering committee and then all TSOs"  # aFRR Art 14(3)
    BALTIC_TSOS = "the TSOs of the Baltic capacity market"
    COMMITTEE = "the steering committee"  # aFRR Art 14(2)(a), (4)
    OPERATORS = "the operators"

    @property
    def needs_vote(self) -> bool:
        return self is not Authority.OPERATORS

    @property
    def needs_regulators(self) -> bool:
        """Say whether the parameter is part of a methodology, which the regulators approve."""
        return self not in (Authority.COMMITTEE, Authority.OPERATORS)

    @property
    def in_words(self) -> str:
        return self.value + ", with the regulators' approval" * self.needs_regulators


@dataclass(frozen=True)
class Definition:
    name: str
    title: str
    default: str
    source: str
    decimals: int = 0
    most: int = 0
    least: int = 0
    choices: tuple[str, ...] = ()
    changed_by: Authority = Authority.OPERATORS

    def clean(self, text: str) -> str:
        """The value in its one spelling, or a ValueError that says what is allowed."""
        if self.choices:
            text = re.sub(r"(?<=\d)\.0+$", "", text)  # a spreadsheet saves 2 as 2.0
            if text.lower() not in self.choices:
                raise ValueError(f"{self.name} is {' or '.join(self.choices)}, not {text!r}.")
            return text.lower()
        try:
            value = Decimal(text)
            if self.least <= value <= self.most and value == round(value, self.decimals):
                return f"{value.normalize():f}"
        except InvalidOperation:
            pass
        raise ValueError(
            f"{self.name} is a number from {self.least} to {self.most} "
            f"with at most {self.decimals} decimals, not {text!r}."
        )

    def scaled(self, text: str) -> int:
        """A number in its smallest unit, or a choice's position."""
        if self.choices:
            return self.choices.index(text)
        return int(Decimal(text).scaleb(self.decimals).to_integral_value(ROUND_HALF_UP))
