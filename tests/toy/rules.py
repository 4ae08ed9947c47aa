"""The rule and its files. The inputs are one JSON file, with `rent_eur` and `desks` by party."""

import json
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal

from formats.output import rows_csv
from settlement.rules.statements import AnnexRow, LineDraft, PositionDraft
from settlement.rules.verifying import Recomputed

INPUTS = "desks.json"


def positions(inputs, edition):
    rounding = ROUND_DOWN if edition == 1 else ROUND_HALF_UP
    host, *guests = sorted(inputs["desks"])
    rent_eur = Decimal(inputs["rent_eur"])
    amounts_eur = {
        party: -(rent_eur * inputs["desks"][party] / 3).quantize(Decimal("0.01"), rounding)
        for party in guests
    }
    amounts_eur[host] = -sum(amounts_eur.values())
    return [
        PositionDraft(
            party,
            inputs["tsos"][party],
            [LineDraft("rent", "Rent of desks", amount_eur)],
            [AnnexRow("The month", {}, amount_eur)],
        )
        for party, amount_eur in sorted(amounts_eur.items())
    ]


def result_files(inputs, edition):
    totals = [(each.party, each.amount_eur) for each in positions(inputs, edition)]
    return {"totals.csv": rows_csv(("party", "amount_eur"), totals)}


def read_inputs(folder):
    return json.loads((folder / INPUTS).read_bytes())


def recompute_pack(folder, month, edition):
    return Recomputed(result_files(read_inputs(folder), edition), {"totals.csv": ("party",)})
