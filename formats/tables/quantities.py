"""Which words speak for and against a column holding the values of each kind."""

from dataclasses import dataclass

from formats import kinds, units
from formats.report import quoted
from formats.tables.words import read_words, words_meaning


@dataclass(frozen=True)
class Quantity:
    """Each field is a set of meanings from `words.py`, but `bases`, which are units."""

    bases: tuple[str, ...]
    general: frozenset[str]  # says that it is such a quantity
    particular: frozenset[str]  # says that it is this very one
    against: frozenset[str]  # says that it is something else
    rival: frozenset[str]  # likewise, unless a particular word stands beside it

    def objection(self, text: str, meanings: frozenset[str]) -> str:
        """Quote the words by which a header or a label speaks of something else, if it does."""
        contrary = meanings & (
            self.against if meanings & self.particular else self.against | self.rival
        )
        return quoted(words_meaning(text, contrary)) if contrary else ""

    def objection_in_titles(self, titles: list[str], meanings: frozenset[str]) -> str:
        """Do the same for the titles above a header that has these meanings, and may say little."""
        text = " ".join(titles)
        said = read_words(text).meanings
        contrary = said & self.against & {"tax"}
        if not (meanings | said) & self.particular:
            contrary |= said & (self.against | self.rival) & _MARKETS
        if not (meanings | said) & (self.general | self.particular) - {"value"}:
            contrary |= said & self.against & {"price", "volume"}
        return quoted(words_meaning(text, contrary)) if contrary else ""


def _quantity(
    bases: tuple[str, ...], general: str, particular: str, against: str, rival: str = ""
) -> Quantity:
    return Quantity(
        bases, *(frozenset(each.split()) for each in (general, particular, against, rival))
    )


_MARKETS = frozenset(("dayahead", "intraday", "imbalance", "schedule", "physical", "forecast"))
_PRICE, _FLOW = (units.PRICE,), (units.ENERGY, units.POWER)
_NO_PRICE = "tax forecast index component capacity volume flow other trade export import up down"
_NOT_DAY_AHEAD = f"{_NO_PRICE} intraday imbalance short long positive negative balancing reserve"
_NO_FLOW = "price capacity forecast other position reserve balancing imbalance trade index"
_FLOWS = "value flow power energy exchange net total volume export import"

VOLUME = _quantity((units.ENERGY,), "volume", "volume", "price capacity forecast export import")
QUANTITIES = {
    kinds.DAY_AHEAD_PRICES: _quantity(_PRICE, "price value", "dayahead", _NOT_DAY_AHEAD, "average"),
    kinds.HUB_PRICES: _quantity(_PRICE, "price value", "dayahead", _NOT_DAY_AHEAD),
    kinds.BALANCING_PRICES: _quantity(
        _PRICE, "price value", "balancing reserve", f"{_NO_PRICE} dayahead intraday imbalance"
    ),
    kinds.IMBALANCE_PRICES: _quantity(
        _PRICE,
        "price value short long",
        "imbalance short long",
        f"{_NO_PRICE} dayahead intraday reserve",
        "balancing positive negative average",
    ),
    kinds.METERS: _quantity(_FLOW, _FLOWS, "physical", f"{_NO_FLOW} schedule dayahead intraday"),
    kinds.SCHEDULES: _quantity(_FLOW, _FLOWS, "schedule", _NO_FLOW, "physical"),
    kinds.VIRTUAL_TIE_LINES: _quantity(_FLOW, f"{_FLOWS} schedule", "physical", _NO_FLOW),
}
