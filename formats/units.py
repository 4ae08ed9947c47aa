"""Units, and finding them in a header."""

import re
from dataclasses import dataclass

ENERGY, POWER, PRICE, FREQUENCY, STIFFNESS = "MWh", "MW", "EUR/MWh", "mHz", "MW/Hz"


@dataclass(frozen=True)
class Unit:
    """One of these is 10**exponent of our own unit, `base`."""

    base: str
    exponent: int = 0
    currency: str = "EUR"


PERCENT = Unit("%")
CONTRADICTORY = Unit("two units")
_PREFIXES = {"": -6, "k": -3, "m": 0, "g": 3}
_EURO = {
    "eur": 0,
    "euro": 0,
    "euros": 0,
    "€": 0,
    "currency": 0,
    "ct": -2,
    "cent": -2,
    "cents": -2,
    "c": -2,
}
_EURO |= dict.fromkeys(("c€", "€ct", "eurocent", "eurocents", "snt"), -2)
_SIGNS = {"£": "GBP", "$": "USD", "zł": "PLN", "kč": "CZK", "lei": "RON", "лв": "BGN", "ft": "HUF"}
_CURRENCIES = (
    "euro?s?|€|£|\\$|zł|kč|pln|czk|huf|ron|bgn|chf|gbp|usd|dkk|sek|nok|rsd|uah|hrk|bam|mkd"
)
_CURRENCIES += "|lei|лв|ft|kr|øre|öre|(?-i:TRY|MDL|GEL|ISK|JPY|CNY|AUD|CAD|RUB)"
_PER = r"(?:\s*/\s*|[\s_-]*per[\s_-]*)"
_UNIT = re.compile(
    rf"""(?<![^\W_])(?:
        (?:(?P<money>[a-z]{{3}}|currency|(?:euro?)?cents?|€?ct|c€?|{_CURRENCIES}){_PER}
          |(?P<spaced>{_CURRENCIES})[\s_-]*)(?P<per>[kmg])whe?
        |(?P<stiffness>[kmg])w(?:{_PER}|[\s_])(?P<per_milli>m?)hz
        |(?P<power>[kmg])w(?:h/h)?
        |(?P<energy>[kmg]?)wh
        |(?P<frequency>m?)hz
        |(?P<bare>{_CURRENCIES})
    )(?![^\W_])""",
    re.IGNORECASE | re.VERBOSE,
)
_PER_ENERGY = re.compile(r"(?:/|per|pro|je)[\s_]*[kmg]wh", re.IGNORECASE)
# ENTSO-E's UnitOfMeasureTypeList.
CODES = {
    "MAW": Unit(POWER),
    "KWT": Unit(POWER, -3),
    "WTT": Unit(POWER, -6),
    "A90": Unit(POWER, 3),
    "MWH": Unit(ENERGY),
    "KWH": Unit(ENERGY, -3),
    "GWH": Unit(ENERGY, 3),
    "MTZ": Unit(FREQUENCY),
    "HTZ": Unit(FREQUENCY, 3),
    "E08": Unit(STIFFNESS),
}


def split_unit(text: str) -> tuple[Unit | None, str]:
    """The last unit in the text, and the text without any."""
    found = [_unit(match) for match in _UNIT.finditer(text)]
    if not found:
        return None, text
    if len(found) == 2 and _PER_ENERGY.search(text):  # as in `Price per kWh (EUR)`
        money, energy = sorted(found, key=lambda unit: unit.base == ENERGY)
        if (money.base, money.exponent, energy.base) == (PRICE, 0, ENERGY):
            found = [Unit(PRICE, -energy.exponent, money.currency)]
    rivals = {unit for unit in found if unit.base == found[-1].base}
    return found[-1] if len(rivals) == 1 else CONTRADICTORY, _UNIT.sub(" ", text)


def _unit(match: re.Match[str]) -> Unit:
    found = {name: text.casefold() for name, text in match.groupdict().items() if text is not None}
    if money := found.get("money") or found.get("spaced") or found.get("bare"):
        exponent = _EURO.get(money, 0) - _PREFIXES[found.get("per", "m")]
        return Unit(PRICE, exponent, currency_code(money))
    if "stiffness" in found:
        return Unit(STIFFNESS, _PREFIXES[found["stiffness"]] + 3 * len(found["per_milli"]))
    if "frequency" in found:
        return Unit(FREQUENCY, 0 if found["frequency"] else 3)
    if "power" in found:
        return Unit(POWER, _PREFIXES[found["power"]])
    return Unit(ENERGY, _PREFIXES[found["energy"]])


def unit_name(unit: Unit) -> str:
    """Write a unit as people do, such as kWh or ct/kWh."""
    if unit.base in (ENERGY, POWER):
        return {-6: "", -3: "k", 0: "M", 3: "G"}[unit.exponent] + unit.base[1:]
    names = {(PRICE, 1): "ct/kWh", (PRICE, 3): "EUR/kWh", (FREQUENCY, 3): "Hz"}
    scaled = f"{10.0**unit.exponent:g} × {unit.base}" if unit.exponent else unit.base
    return names.get((unit.base, unit.exponent), scaled).replace("EUR", unit.currency)


def currency_code(text: str) -> str:
    return "EUR" if text.lower() in _EURO else _SIGNS.get(text.lower(), text.upper())


def not_euro(currency: str) -> str:
    name = " ".join(currency[:20].split())
    return f"The prices are in {name}. Only EUR is settled: send them in EUR/MWh."
