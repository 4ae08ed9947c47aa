"""The platform's forms."""

from decimal import Decimal
from typing import Any

from django import forms

from afrr.models.inputs import NAME_LENGTH, TEXT_LENGTH
from afrr.models.terms import PLATFORMS
from afrr.rules import capacity, gates
from afrr.rules.model import MOST_BID_MW, TECHNICAL_PRICE_CENTS
from formats.checks import clean_code
from grid.forms import UNTIL_NEXT, DaysForm, EditForm
from grid.models import Area, Border
from web.forms import (
    CheckedField,
    DayField,
    MarketTimeField,
    QuarterHourField,
    SourceField,
    WithChoices,
)


def _mw_field(**options: Any) -> forms.DecimalField:
    return forms.DecimalField(min_value=0, max_value=99_999, decimal_places=3, **options)


class UploadForm(forms.Form):
    file = SourceField()


class GermanUploadForm(UploadForm):
    area = forms.CharField(required=False, help_text="For a German file, which names no area.")


class DayForm(forms.Form):
    day = DayField()


class PeriodForm(forms.Form):
    start = QuarterHourField(label="Quarter-hour from", help_text="")


class BorderDayForm(WithChoices):
    day = DayField()
    border = forms.ChoiceField(required=False)


class EditBidForm(forms.Form):
    name = forms.CharField(max_length=NAME_LENGTH)
    direction = forms.ChoiceField(choices=[("up", "Upward"), ("down", "Downward")])
    mw = forms.IntegerField(label="Volume (MW)", min_value=1, max_value=MOST_BID_MW)
    eur_per_mwh = forms.DecimalField(
        label="Price (EUR/MWh)",
        decimal_places=2,
        min_value=-Decimal(TECHNICAL_PRICE_CENTS) / 100,
        max_value=Decimal(TECHNICAL_PRICE_CENTS) / 100,
        help_text="Positive: the TSO pays for upward energy, and is paid for downward energy.",
    )


class BidForm(WithChoices, EditBidForm):
    field_order = ["name", "start", "area"]

    name = forms.CharField(
        max_length=NAME_LENGTH, help_text="It replaces a bid of the same name and direction."
    )
    start = QuarterHourField(label="Quarter-hour from")
    area = forms.ChoiceField()


class ChangeForm(forms.Form):
    mw = forms.IntegerField(label="Volume (MW)", min_value=1, max_value=MOST_BID_MW)
    available = forms.BooleanField(required=False)
    reason = forms.ChoiceField(choices=gates.REASONS.items())
    requested_by = forms.ChoiceField(label="Asked by", choices=gates.REQUESTERS.items())
    operator_name = forms.CharField(
        label="Name of the TSO or DSO",
        required=False,
        max_length=NAME_LENGTH,
        help_text="Needed if one of them asks.",
    )
    security_limit = forms.CharField(
        required=False, max_length=TEXT_LENGTH, help_text="Needed if a TSO or DSO asks."
    )
    thermal_limit = forms.CharField(
        required=False,
        max_length=TEXT_LENGTH,
        help_text="Needed if a TSO asks. Write “none” if no network element is concerned.",
    )
    impact = forms.CharField(
        label="Why dearer bids stay",
        required=False,
        max_length=TEXT_LENGTH,
        help_text="For a thermal limit, unless this is your dearest bid: how they bear on it.",
    )


class PartForm(WithChoices):
    border = forms.ChoiceField()
    kind = forms.ChoiceField(label="Part", choices=capacity.KINDS.items())
    start = QuarterHourField(label="From")
    end = QuarterHourField(label="Until")
    mw = _mw_field(label="MW", help_text="An adjustment is a ceiling. Lift yours with 99999.")
    reason = forms.CharField(
        required=False,
        max_length=TEXT_LENGTH,
        help_text="Needed for an adjustment. All TSOs see it.",
    )


class ParticipationForm(DaysForm):
    area = forms.ModelChoiceField(Area.objects.all())
    platforms = forms.ChoiceField(
        choices=[*PLATFORMS.items(), ("", "None: it leaves")], initial="both", required=False
    )
    control_area = CheckedField(clean_code, required=False, help_text="If not the area itself.")
    common_dimensioning = forms.TypedChoiceField(
        choices=[("yes", "Yes"), ("no", "No")],
        coerce=lambda answer: answer == "yes",
        empty_value=True,  # type: ignore[arg-type]
        required=False,
        help_text="Whether it dimensions its reserves with the rest of its block. In a shortage, "
        "such areas have the first use of each other's bids.",
    )


class ShareForm(DaysForm):
    border = forms.ModelChoiceField(Border.objects.select_related("area", "neighbour"))
    percent = forms.DecimalField(
        label="Share of the first area (%)", min_value=0, max_value=100, decimal_places=2
    )


class SetForm(WithChoices, EditForm):
    name = CheckedField(clean_code)
    arcs = forms.MultipleChoiceField(label="Borders", required=False, help_text="None lifts it.")
    mw = _mw_field(label="Limit on the sum of their flows (MW)")
    start = QuarterHourField(label="From")
    end = QuarterHourField(label="Until", required=False, help_text=UNTIL_NEXT)


class FallbackForm(WithChoices):
    area = forms.ChoiceField()
    start = MarketTimeField(label="From")
    end = MarketTimeField(label="Until")
    cause = forms.CharField(max_length=TEXT_LENGTH, help_text="All TSOs are told.")
