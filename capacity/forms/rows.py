"""One row of an input, typed. Its fields are named as its file's columns, and read as that."""

from typing import Any

from django import forms

from capacity.forms.market import DIRECTION_CHOICES, PRODUCT_CHOICES, mw_field
from capacity.models import Kind
from capacity.rules.model import MOST_MW
from web.forms import QuarterHourField, WithChoices


def _whole_mw(label: str, least: int = 1, **options: Any) -> forms.IntegerField:
    return forms.IntegerField(label=f"{label} (MW)", min_value=least, max_value=MOST_MW, **options)


def _minutes(label: str, help_text: str) -> forms.IntegerField:
    return forms.IntegerField(
        label=f"{label} (minutes)", help_text=help_text, required=False, min_value=0, step_size=15
    )


class _Span(WithChoices):
    start = QuarterHourField(label="From")
    end = QuarterHourField(label="Until", help_text="")


class _InZone(_Span):
    zone = forms.ChoiceField()


class _OfReserve(_InZone):
    product = forms.ChoiceField(choices=PRODUCT_CHOICES)
    direction = forms.ChoiceField(choices=DIRECTION_CHOICES)


class BidForm(_OfReserve):
    field_order = ["bid"]

    bid = forms.CharField(label="Name", help_text="It replaces that day's bid of the same name.")
    mw = _whole_mw("Volume")
    min_mw = _whole_mw("Least volume", initial=1, help_text="Its volume, if it is indivisible.")
    eur_per_mw_h = forms.DecimalField(label="Price (EUR/MW/h)", max_digits=9, decimal_places=2)
    exclusive_group = forms.CharField(required=False, help_text="At most one is selected.")
    linked_group = forms.CharField(required=False, help_text="All are selected, or none.")
    multipart_group = forms.CharField(
        required=False, help_text="A part is selected only if the cheaper ones are, in full."
    )
    resource = forms.CharField(required=False, help_text="The unit that the next two are about.")
    max_duration_min = _minutes("Longest use", "Of the resource, without a break.")
    resting_time_min = _minutes("Resting time", "Between two uses of the resource.")
    backup = forms.BooleanField(
        label="It is a back-up resource",
        help_text="Selected only where other bids and raised limits are not enough.",
        required=False,
    )


class PriceForm(_Span):
    bidding_zone = forms.ChoiceField()
    eur_per_mwh = forms.DecimalField(label="Price (EUR/MWh)", max_digits=9, decimal_places=2)


class CapacityForm(_Span):
    zone = forms.ChoiceField(label="From zone")
    neighbour = forms.ChoiceField(label="To zone")
    mw = mw_field("Capacity")


class PositionForm(_InZone):
    net_position_mw = mw_field("Net position", min_value=-MOST_MW, help_text="Export is positive.")


class ReductionForm(_OfReserve):
    mw = mw_field("Volume")


class DemandForm(ReductionForm):
    case = forms.ChoiceField(
        required=False, help_text="Demands of one case are covered together; other cases share."
    )
    new_case = forms.CharField(
        label="Or a new case", required=False, help_text="It is added to the cases that exist."
    )

    def __init__(self, *arguments: Any, choices: dict[str, list[str]], **options: Any) -> None:
        super().__init__(*arguments, choices=choices, **options)
        self.cases = choices.get("case") or [""]
        field = self.fields["case"]
        assert isinstance(field, forms.ChoiceField)
        blank = "The case with no name" if "" in self.cases else "Choose one"
        field.choices = [("", blank), *((each, each) for each in self.cases if each)]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        new, chosen = data.pop("new_case", ""), data.get("case", "")
        if new and chosen:
            self.add_error("new_case", "Choose a case or name a new one, but not both.")
        elif alike := [each for each in self.cases if new and each.casefold() == new.casefold()]:
            self.add_error("new_case", f"The case “{alike[0]}” exists. Choose it above.")
        elif not (new or chosen in self.cases or "case" in self.errors):
            self.add_error("case", "Choose the demand's case, or name a new one.")
        return data | {"case": new or chosen}


class BoundForm(_Span):
    zones = forms.CharField(help_text="One or more, with spaces.")
    product = forms.ChoiceField(choices=PRODUCT_CHOICES)
    direction = forms.ChoiceField(choices=DIRECTION_CHOICES)
    min_mw = _whole_mw("Least volume", 0, required=False)
    max_mw = _whole_mw("Greatest volume", 0, required=False)


class UseForm(CapacityForm):
    product = forms.ChoiceField(choices=PRODUCT_CHOICES)
    mw = mw_field("Used")


FORMS: dict[str, type[WithChoices]] = {
    Kind.BIDS: BidForm,
    Kind.PRICES: PriceForm,
    Kind.CAPACITY: CapacityForm,
    Kind.NET_POSITIONS: PositionForm,
    Kind.DEMAND: DemandForm,
    Kind.REDUCTIONS: ReductionForm,
    Kind.PROCUREMENT: BoundForm,
    Kind.USE: UseForm,
}
