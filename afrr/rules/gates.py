"""When a bid may come, and how it may change afterwards (Art 8, 9)."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from afrr.rules.model import MOST_BID_MW, Rows
from market.errors import RefusedError
from market.time import in_market_time, start_of

PROVIDER_GATE_S = 25 * 60  # Art 8(2)
TSO_GATE_S = 10 * 60  # Art 9(1)

SECURITY, CONDITIONAL = "security", "conditional"
REASONS = {
    SECURITY: "Activating it would break a security limit (Art 9(4)(a))",
    CONDITIONAL: "A bid that it depends on was activated elsewhere (Art 9(4)(b))",
}
REQUESTERS = {"tso": "TSO", "dso": "DSO", "provider": "Provider"}
_NO_ELEMENT = ("", "none", "no", "n/a", "-")


def tso_gate(period: int) -> datetime:
    return start_of(period) - timedelta(seconds=TSO_GATE_S)


def closed_gate(period: int, lead_s: int = TSO_GATE_S) -> str:
    """Say when a quarter-hour's gate closed, in market time."""
    start = start_of(period)
    gate = start - timedelta(seconds=lead_s)
    return f"The gate for {in_market_time(start)} closed on {in_market_time(gate)}"


def provider_gate_message(period: int) -> str:
    return (
        f"{closed_gate(period, PROVIDER_GATE_S)} for providers (Art 8(2)), and the bid came "
        "after the gate. Remove it."
    )


def tso_gate_message(period: int) -> str:
    return (
        f"{closed_gate(period)} (Art 9(1)). Remove the row. "
        "A bid sent in time can still be restricted, with a reason."
    )


@dataclass(frozen=True)
class LateChange:
    """A restriction of a bid, before the gate or after it, with the details of Art 9(6)."""

    mw: int
    available: bool
    reason: str
    requested_by: str
    operator_name: str = ""
    security_limit: str = ""
    thermal_limit: str = ""
    impact: str = ""  # how the area's dearer bids bear on the network element

    def check(self) -> None:
        if not 1 <= self.mw <= MOST_BID_MW:
            raise RefusedError(f"A bid has 1 to {MOST_BID_MW:,} MW (Art 7(1)).")
        if self.reason not in REASONS or self.requested_by not in REQUESTERS:
            raise RefusedError("Give one of the two reasons of Art 9(4), and who asked.")
        if (self.reason == CONDITIONAL) != (self.requested_by == "provider"):
            raise RefusedError(
                "A provider asks because of a conditional bid, and a TSO or DSO because of a "
                "security limit (Art 9(4))."
            )
        if self.reason == SECURITY and not (self.operator_name and self.security_limit):
            raise RefusedError("Name the TSO or DSO, and the exact security limit (Art 9(6)(b)).")
        if self.requested_by == "tso" and not self.thermal_limit:
            raise RefusedError(
                "Give the thermal limit of the network element, or write “none” (Art 9(6)(c))."
            )

    def check_within(self, most_mw: int, *, may_be_available: bool, is_late: bool) -> None:
        """Refuse to offer more than was sent or, after the gate, more than stood at the gate."""
        if self.mw > most_mw:
            when = "stood at the gate" if is_late else "were sent"
            raise RefusedError(f"A change cannot offer more than the {most_mw:,} MW that {when}.")
        if self.available and not may_be_available:
            raise RefusedError("The bid was unavailable at the gate, so it cannot be offered now.")

    def check_order(self, own: Rows, position: int) -> None:
        """Art 9(7), on the area's bids in force. Only the TSO knows which bear on the element."""
        bid, costs = own[position], own["sign"] * own["price_cents"]
        withdraws = self.mw * self.available < bid["mw"] * bid["available"]
        is_dearer = own["available"] & (own["sign"] == bid["sign"]) & (costs > costs[position])
        is_thermal = self.thermal_limit.lower().strip(" .") not in _NO_ELEMENT
        if is_thermal and withdraws and is_dearer.any() and not self.impact.strip():
            raise RefusedError(
                "For a thermal limit, the dearest bids that bear on the element go first "
                f"(Art 9(7)). Dearer bids that are still available: {is_dearer.sum():,}. "
                "Change those first, or say why they stay."
            )
