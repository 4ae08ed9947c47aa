"""What one call of the reader asks for: a kind, and perhaps only some of its series."""

from dataclasses import dataclass, field

from formats.codes import Resolver
from formats.kinds import Kind
from formats.reading import Options
from formats.report import Report, listed
from market.series import Key

OPTION_NAMES = {
    "area": "--area",
    "neighbour": "--neighbour",
    "bidding_zone": "--zone",
    "block": "--block",
}


@dataclass(frozen=True)
class Request:
    kind: Kind
    codes: Resolver
    left_out: dict[Key, None] = field(default_factory=dict)

    @property
    def options(self) -> Options:
        return self.codes.options

    @property
    def given(self) -> dict[str, str]:
        """The parts of a key that the options supply."""
        return {role: code for role, code in self.codes.given.items() if role in self.kind.keys}

    def wants(self, key: Key) -> bool:
        """Whether the options pick this series. A border may be written from either side."""
        if set(self.given.values()) <= set(key[: 2 if self.kind.is_border else 1]):
            return True
        self.left_out[key] = None
        return False

    def account_for_left_out(self, report: Report, *, found_any: bool) -> None:
        if not self.left_out:
            return
        others = listed(map(self.kind.label, self.left_out))
        asked = " and ".join(self.given.values())
        if found_any:
            report.note(f"Only {asked} was asked for. Left out: {others}.")
        else:
            options = " and ".join(OPTION_NAMES[role] for role in self.given)
            report.fault(f"It holds {others}, not {asked}. Check the file, or correct {options}.")
