from typing import Any

from django import forms

from capacity.rules.model import MOST_MW
from capacity.rules.publications_notices import RESERVES
from web.forms import DayField

MOST_CHARACTERS = 20_000


def _text(label: str, help_text: str, *, required: bool = True) -> forms.CharField:
    return forms.CharField(
        label=label,
        help_text=help_text,
        required=required,
        max_length=MOST_CHARACTERS,
        widget=forms.Textarea({"rows": 4}),
    )


def _mw(label: str, help_text: str) -> forms.DecimalField:
    limits: dict[str, Any] = {"min_value": 0, "max_value": MOST_MW, "decimal_places": 1}
    return forms.DecimalField(label=f"{label} (MW)", help_text=help_text, **limits)


class AnnouncementForm(forms.Form):
    first_day = DayField(label="First delivery day")
    reserves = forms.MultipleChoiceField(
        label="Products and directions",
        choices=[(each, each) for each in RESERVES],
        initial=RESERVES,
        widget=forms.CheckboxSelectMultiple,
    )
    expected_mw = _mw("Expected interchange", "The mean flow from activating reserves abroad.")
    most_mw = _mw("Most that is exchanged or shared", "All products together.")
    costs_and_benefits = _text("Expected costs and benefits", "Art 4(3).")
    specification = _text(
        "Further specification", "Timeframe, gate and pricing come from the set-up.", required=False
    )
    even_if_late = forms.BooleanField(
        label="Publish it even with less than three months' notice", required=False
    )


class ReportForm(forms.Form):
    first_day = DayField()
    last_day = DayField()
    proposals = _text(
        "Proposals to improve the forecast",
        "Art 12(8)(f): other limits or mark-ups.",
        required=False,
    )
    assessment = _text("Need to change the limits", "Art 12(8)(g).")
