"""The parts of the registry: what each lists, and which form and operation change it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet

from grid import forms, models
from grid.operations import billing, registry
from grid.queries import visible_billing


@dataclass(frozen=True)
class Section:
    title: str
    lead: str
    model: Any
    form: type[django_forms.Form]
    columns: Mapping[str, str]  # titles, by the attribute of a row
    # For dated facts. Entries with a code are saved by `registry.save_entry`.
    operation: Callable[..., bool] | None = None
    related: tuple[str, ...] = ()
    can_end: bool = False

    def rows(self, user: models.User) -> QuerySet[Any]:
        if self.model is models.BillingDetails:
            return visible_billing(user).select_related("party")
        rows: QuerySet[Any] = self.model.objects.all()
        if self.operation:
            rows = rows.filter(superseded_at=None)
        return rows.select_related(*self.related) if self.related else rows


_ENTRY = {"code": "Code", "name": "Name", "eic": "EIC"}

SECTIONS = {
    "memberships": Section(
        "Memberships",
        "Each area's TSO, block, party and zone. They may change at any time, mid-month too.",
        models.Membership,
        forms.MembershipForm,
        {"area": "Area", "tso": "TSO", "block": "Block", "party": "Party", "zone": "Bidding zone"},
        registry.set_membership,
        related=("area", "tso", "block", "party", "zone"),
        can_end=True,
    ),
    "borders": Section(
        "Borders",
        "Energy on an HVDC link is priced without the frequency component.",
        models.BorderTerm,
        forms.BorderForm,
        {
            "border": "Border",
            "leader": "Leading side",
            "is_hvdc": "HVDC link",
            "has_no_line": "Schedules only",
        },
        registry.set_border,
        related=("border__area", "border__neighbour", "leader"),
        can_end=True,
    ),
    "tie-lines": Section(
        "Tie-lines",
        "A line is in service while it has an entry. A border's meter values come line by line, "
        "or as one total. A border with only HVDC lines in service counts as an HVDC link.",
        models.TieLine,
        forms.TieLineForm,
        {"name": "Tie-line", "border": "Border", "eic": "EIC", "kind": "Kind"},
        registry.set_tie_line,
        related=("border__area", "border__neighbour"),
        can_end=True,
    ),
    "zone-weights": Section(
        "Zone weights",
        "While an area has weights, they replace its one zone. Its price is then the weighted mean "
        "of those of its zones that have a price.",
        models.ZoneWeight,
        forms.ZoneWeightForm,
        {"area": "Area", "zone": "Bidding zone", "weight": "Weight"},
        registry.set_zone_weight,
        related=("area", "zone"),
        can_end=True,
    ),
    "k-factors": Section(
        "K-factors",
        "A period takes the value last notified at its start.",
        models.KFactor,
        forms.KFactorForm,
        {"area": "Area", "k_mw_per_hz": "K"},
        registry.set_k_factor,
        related=("area",),
    ),
    "parameters": Section(
        "Parameters",
        "Where no change is recorded, a parameter has its default.",
        models.Parameter,
        forms.ParameterForm,
        {"name": "Parameter", "value": "Value"},
        registry.set_parameter,
        can_end=True,
    ),
    "billing": Section(
        "Billing details",
        "An invoice needs those of its party and those of the settlement entity. "
        "A new IBAN, BIC or account holder counts once a second person has confirmed it.",
        models.BillingDetails,
        forms.BillingForm,
        {
            "party": "Party",
            "legal_name": "Legal name",
            "country": "Country",
            "vat_number": "VAT number",
            "iban": "IBAN",
        },
        billing.set_billing,
    ),
    "frequency": Section(
        "Designated TSO",
        "The one TSO that sends the frequency.",
        models.FrequencyDuty,
        forms.FrequencyDutyForm,
        {"tso": "TSO"},
        registry.set_frequency_duty,
        related=("tso",),
        can_end=True,
    ),
    "tsos": Section("TSOs", "", models.Tso, forms.TsoForm, {**_ENTRY, "country": "Country"}),
    "blocks": Section("Blocks", "", models.Block, forms.EntryForm, _ENTRY),
    "areas": Section(
        "Areas",
        "An area is settled while it has a membership.",
        models.Area,
        forms.EntryForm,
        _ENTRY,
    ),
    "zones": Section("Zones", "", models.Zone, forms.EntryForm, _ENTRY),
    "parties": Section(
        "Parties",
        "A party is an area, a whole block, or some areas of one block. It gets one invoice.",
        models.Party,
        forms.EntryForm,
        _ENTRY,
    ),
}
