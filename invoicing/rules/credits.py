"""The VAT that a credit note gives back: that which was charged, whatever applies by now."""

from collections.abc import Sequence

from invoicing.rules.content import Content
from invoicing.rules.differences import Figures, Kind, total
from invoicing.rules.vat import Vat


def _left_to_credit(kind: Kind, standing: Sequence[Content]) -> dict[Vat, Figures]:
    """Return what is invoiced and not yet credited at each VAT, the latest invoice's first."""
    charged = [each.vat for each in reversed(standing) if each.kind == kind.opposite]
    same_seller = [each for each in standing if each.kind in (kind, kind.opposite)]
    left = {vat: total(each.figures for each in same_seller if each.vat == vat) for vat in charged}
    return {vat: figures for vat, figures in left.items() if kind.face(figures.net_eur) < 0}


def split_by_vat(
    kind: Kind, figures: Figures, standing: Sequence[Content]
) -> list[tuple[Figures, Vat | None]]:
    """Return the documents that these figures need, each with its VAT.

    A credit goes against the latest invoice's VAT, up to what was invoiced at it. The rest is
    another credit note, at the VAT before. With a VAT of None, the registry decides.
    """
    left = _left_to_credit(kind, standing) if kind.is_credit else {}
    if not left:
        return [(figures, None)]
    parts: list[tuple[Figures, Vat | None]] = []
    for number, (vat, invoiced) in enumerate(left.items(), start=1):
        if abs(figures.net_eur) <= abs(invoiced.net_eur) or number == len(left):
            parts.append((figures, vat))
            break
        parts.append((-invoiced, vat))
        figures = total([figures, invoiced]).without_empty_rows()
    return parts


def vat_of_reissued_credit(note: Content, others: Sequence[Content]) -> Vat:
    """Return a credit note's own VAT, unless its invoices have been reissued with another."""
    left = _left_to_credit(note.kind, others)
    enough = [vat for vat, invoiced in left.items() if abs(invoiced.net_eur) >= abs(note.net_eur)]
    return enough[0] if enough and note.vat not in enough else note.vat
