"""Forms for the market's set-up, runs and events."""

import re
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import validate_email
from django.utils.html import format_html, format_html_join

from capacity.files import bids, sent, tables
from capacity.models import Curtailment, Kind
from capacity.operations.clearing import MOST_SECONDS
from capacity.operations.storing import TEXT_LENGTH
from capacity.rules.model import ALPHA_DECIMALS, DIRECTIONS, MOST_MW, PRODUCT_NAMES, Bid
from formats.checks import clean_country
from grid.forms import DaysForm
from grid.models import Party, Tso, Zone
from web.forms import CheckedField, DayField, QuarterHourField, SourceField, WithChoices

PRODUCT_CHOICES = list(PRODUCT_NAMES.items())
DIRECTION_CHOICES = [(each, each) for each in DIRECTIONS]
MOST_ALPHA = 100
_AS_SHOWN = ("", "As the file shows")
_ANY = [("", "All")]


def mw_field(label: str, **options: Any) -> forms.DecimalField:
    options = {"min_value": 0, "max_value": MOST_MW, "decimal_places": 3} | options
    return forms.DecimalField(label=f"{label} (MW)", **options)


def _text_field(**options: Any) -> forms.CharField:
    return forms.CharField(max_length=TEXT_LENGTH, widget=forms.Textarea({"rows": 3}), **options)


def _percent_field(label: str, **options: Any) -> forms.DecimalField:
    return forms.DecimalField(
        label=f"{label} (%)", min_value=0, max_value=100, decimal_places=2, **options
    )


def _alpha_field() -> forms.DecimalField:
    return forms.DecimalField(
        label="α (EUR/MWh per MW)",
        help_text="How far a zone's day-ahead price moves with its net position. It may be 0.",
        initial=0,
        min_value=0,
        max_value=MOST_ALPHA,
        decimal_places=ALPHA_DECIMALS,
    )


class AddressesField(forms.CharField):
    def __init__(self) -> None:
        super().__init__(label="To", help_text="E-mail addresses, with commas.", max_length=2000)

    def clean(self, value: Any) -> list[str]:
        addresses = re.findall(r"[^\s,;]+", super().clean(value))
        for each in addresses:
            validate_email(each)
        return addresses


def _columns_help() -> str:
    by_kind = {Kind.BIDS: bids.COLUMNS, **tables.COLUMNS, **sent.COLUMNS}
    lines = ((kind.label, ", ".join(by_kind[kind])) for kind in Kind if kind in by_kind)
    lines_html = format_html_join("", "<br>{}: <code>{}</code>", lines)
    return format_html("A row with no <code>end</code> is one quarter-hour.{}", lines_html)


class DayForm(forms.Form):
    day = DayField(label="Delivery day")


class UploadForm(forms.Form):
    kind = forms.ChoiceField(label="It holds", choices=Kind, help_text=_columns_help())
    file = SourceField(help_text="CSV, a workbook, or an ENTSO-E document of prices or bids.")
    replace_all = forms.BooleanField(
        label="Withdraw the bids that it leaves out",
        help_text="Of the zones and days that it has bids for. Otherwise they stay.",
        required=False,
    )
    zone = forms.CharField(required=False, help_text="For a file of prices that names none.")
    decimal = forms.ChoiceField(
        label="Decimal mark", required=False, choices=[_AS_SHOWN, (".", "1.5"), (",", "1,5")]
    )
    date_order = forms.ChoiceField(
        required=False, choices=[_AS_SHOWN, ("dmy", "Day first"), ("mdy", "Month first")]
    )
    time_zone = forms.CharField(
        required=False, help_text="Of times with no offset, if not market time: Europe/Tallinn."
    )
    encoding = forms.CharField(required=False, help_text="Of text that is not Unicode: cp1257.")
    times = forms.ChoiceField(
        required=False,
        choices=[_AS_SHOWN, ("start", "Start their period"), ("end", "End their period")],
        help_text="For prices with only one time in a row.",
    )
    minutes = forms.ChoiceField(
        label="Minutes in a period",
        required=False,
        choices=[_AS_SHOWN, ("15", "15"), ("30", "30"), ("60", "60")],
        help_text="For prices whose rows have no end.",
    )
    unit = forms.CharField(required=False, help_text="For prices that have none: ct/kWh.")


class BidFilter(forms.Form):
    zone = forms.ChoiceField(required=False)
    product = forms.ChoiceField(required=False, choices=_ANY + PRODUCT_CHOICES)
    direction = forms.ChoiceField(required=False, choices=_ANY + DIRECTION_CHOICES)
    selected = forms.ChoiceField(required=False, choices=[*_ANY, ("yes", "yes"), ("no", "no")])
    name = forms.CharField(label="Name has", required=False)

    def __init__(self, data: Any, *, zones: list[str]) -> None:
        super().__init__(data)
        self.fields["zone"] = forms.ChoiceField(
            required=False, choices=_ANY + [(zone, zone) for zone in zones]
        )

    def takes(self, bid: Bid, selected_mw: int) -> bool:
        asked = self.cleaned_data if self.is_valid() else {}
        given = bid._asdict() | {"selected": "yes" if selected_mw else "no"}
        return all(
            value.casefold() in bid.name.casefold() if name == "name" else value == given[name]
            for name, value in asked.items()
            if value
        )


class RunForm(forms.Form):
    time_limit_s = forms.IntegerField(label="Time limit (s)", min_value=1, max_value=MOST_SECONDS)
    has_exchange = forms.BooleanField(
        label="Exchange and share reserves",
        help_text="Otherwise each zone procures at home, and energy keeps all capacity.",
        required=False,
    )


class NoteForm(forms.Form):
    note = _text_field()


class _OnBorder(WithChoices):
    direction = forms.ChoiceField()
    start = QuarterHourField(label="From")
    end = QuarterHourField(label="Until", help_text="")


class CurtailForm(_OnBorder):
    remaining_mw = mw_field("Capacity that remains", help_text="For energy and balancing together.")
    requested_by = forms.ChoiceField(label="Asked by")
    ground = forms.ChoiceField(choices=Curtailment.Ground)
    reason = _text_field()


class ReleaseForm(_OnBorder):
    product = forms.ChoiceField(choices=PRODUCT_CHOICES)
    mw = mw_field("Volume")


class CostForm(WithChoices):
    tso = forms.ChoiceField(label="TSO that had the cost")
    eur = forms.DecimalField(label="Amount (EUR)", min_value=0, max_digits=12, decimal_places=2)
    description = _text_field(help_text="Such as reserves bought in place of those cut off.")


class NoticeForm(forms.Form):
    reasons = _text_field(label="Why bids were short in the importing zone")
    recipients = AddressesField()


class LimitForm(forms.Form):
    first_day = DayField(label="From")
    recipients = AddressesField()


class BalticForm(forms.Form):
    first_day = DayField(label="First delivery day")
    stop_day = DayField(
        label="Until", required=False, help_text="The first day on which it no longer runs."
    )
    alpha = _alpha_field()


class ZoneForm(DaysForm):
    zone = forms.ModelChoiceField(Zone.objects.all(), label="Bidding zone")
    tso = forms.ModelChoiceField(Tso.objects.all(), label="TSO")
    party = forms.ModelChoiceField(Party.objects.all(), help_text="Who is billed.")
    country = CheckedField(clean_country, help_text="Two letters, for its public holidays.")
    alpha = _alpha_field()
    takes_part = forms.BooleanField(label="It has bids and demands", required=False)
    leaves = forms.BooleanField(label="It leaves the market", required=False)


class BorderForm(DaysForm):
    zone = forms.ModelChoiceField(Zone.objects.all(), label="First zone")
    neighbour = forms.ModelChoiceField(Zone.objects.all(), label="Second zone")
    limit_percent = _percent_field(
        "Base limit", required=False, help_text="If empty, 50 between Baltic zones, and else 10."
    )
    raised_limit_percent = _percent_field(
        "Raised limit", required=False, help_text="If empty, 70 between Baltic zones, and else 20."
    )
    share_percent = _percent_field(
        "The first zone's share of congestion income", initial=Decimal(50)
    )
    closes = forms.BooleanField(label="It leaves the market", required=False)
