"""The registry's forms. Their fields are the arguments of `grid.operations`."""

from dataclasses import fields
from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password

from formats import checks, peppol
from formats.consistency import WEIGHT_DECIMALS
from grid import scopes
from grid.models import Area, Block, Border, Party, Role, Tso, Zone
from grid.operations.direct_changes import Citation
from grid.operations.people import MOST_TOKEN_DAYS, TOKEN_DAYS
from market.parameters import DEFINITIONS
from web.forms import CheckedField, DayField, MarketTimeField


class EntryForm(forms.Form):
    code = CheckedField(checks.clean_code, help_text="As files spell it. It can never be changed.")
    name = forms.CharField(max_length=200, required=False)
    eic = CheckedField(checks.clean_eic, label="EIC", required=False)


class TsoForm(EntryForm):
    country = CheckedField(checks.clean_country, required=False, help_text="Two letters.")


UNTIL_NEXT = "Left empty, it holds until the next change that is recorded."


def stop_day_field() -> DayField:
    help_text = f"The first day on which it no longer holds. {UNTIL_NEXT}"
    return DayField(label="Until", required=False, help_text=help_text)


class EditForm(forms.Form):
    """A change to a dated fact. The fields that say when it holds come last."""

    WHEN = ("valid_from", "valid_to", "first_day", "stop_day", "start", "end", "replace_later")

    replace_later = forms.BooleanField(
        label="Replace all later entries",
        required=False,
        help_text="If this is not ticked, later entries and a recorded end are kept.",
    )

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.order_fields([*(name for name in self.fields if name not in self.WHEN), *self.WHEN])


class DatedForm(EditForm):
    valid_from = MarketTimeField()
    valid_to = MarketTimeField(label="Valid until", required=False, help_text=UNTIL_NEXT)


class DaysForm(EditForm):
    first_day = DayField(label="From")
    stop_day = stop_day_field()


class MembershipForm(DatedForm):
    area = forms.ModelChoiceField(Area.objects.all(), label="LFC area")
    tso = forms.ModelChoiceField(Tso.objects.all(), label="TSO")
    block = forms.ModelChoiceField(Block.objects.all(), label="LFC block")
    party = forms.ModelChoiceField(Party.objects.all(), label="Settlement party")
    zone = forms.ModelChoiceField(Zone.objects.all(), label="Bidding zone", required=False)
    move_party = forms.BooleanField(
        label="Move the party's other areas to this block too",
        required=False,
        help_text="The areas of one party lie in one block.",
    )


class BorderForm(DatedForm):
    leader = forms.ModelChoiceField(
        Area.objects.all(),
        label="Leading side",
        help_text="Its values count when both sides agree.",
    )
    neighbour = forms.ModelChoiceField(Area.objects.all(), label="Other side")
    is_hvdc = forms.BooleanField(label="HVDC link", required=False)
    has_no_line = forms.BooleanField(
        label="Schedules only",
        required=False,
        help_text="The two areas trade, but no line joins them. Nothing is metered.",
    )


class TieLineForm(DatedForm):
    border = forms.ModelChoiceField(Border.objects.select_related("area", "neighbour"))
    name = CheckedField(checks.clean_line_name, help_text="As both sides' files spell it.")
    eic = CheckedField(
        checks.clean_eic,
        label="EIC",
        required=False,
        help_text="A file may give this in place of the name.",
    )
    is_hvdc = forms.BooleanField(label="HVDC, not AC", required=False)


class ZoneWeightForm(DatedForm):
    area = forms.ModelChoiceField(Area.objects.all(), label="LFC area")
    zone = forms.ModelChoiceField(Zone.objects.all(), label="Bidding zone")
    weight = forms.DecimalField(
        min_value=0,
        max_digits=12 + WEIGHT_DECIMALS,
        decimal_places=WEIGHT_DECIMALS,
        help_text="In any unit. Only its size beside the area's other weights matters.",
    )


class KFactorForm(DatedForm):
    area = forms.ModelChoiceField(Area.objects.all(), label="LFC area")
    k_mw_per_hz = forms.DecimalField(
        label="K (MW/Hz)", min_value=0, max_digits=15, decimal_places=6
    )


class ParameterForm(DatedForm):
    name = forms.ChoiceField(
        label="Parameter",
        choices=[(name, f"{each.title} ({name})") for name, each in DEFINITIONS.items()],
    )
    value = forms.CharField(max_length=50)
    decision = forms.CharField(
        label="Decision, if it takes a vote",
        max_length=200,
        required=False,
        help_text="Who decided outside Tieline, and where that is written. A motion that is "
        "adopted under Governance sets its parameters by itself.",
    )
    approval_reference = forms.CharField(
        label="Reference of the regulators' approval",
        max_length=200,
        required=False,
        help_text="For a parameter of a methodology.",
    )
    approved_on = DayField(required=False)

    def clean(self) -> dict[str, Any]:
        """Gather the citation. A person, who sees a preview, must give it; a program need not."""
        data = self.cleaned_data
        parts = {each.name: data.pop(each.name, each.default) for each in fields(Citation)}
        is_cited = any(parts.values()) or "preview" in self.data
        return data | {"citation": Citation(**parts) if is_cited else None}


class FrequencyDutyForm(DatedForm):
    tso = forms.ModelChoiceField(Tso.objects.all(), label="TSO")


class BillingForm(forms.Form):
    party = forms.ModelChoiceField(
        Party.objects.all(), required=False, empty_label="The settlement entity"
    )
    legal_name = forms.CharField(max_length=200)
    street = forms.CharField(max_length=200)
    postcode = forms.CharField(max_length=20)
    city = forms.CharField(max_length=100)
    country = CheckedField(checks.clean_billing_country, help_text="Two letters.")
    vat_number = CheckedField(checks.clean_vat_number, label="VAT number", required=False)
    vat_treatment = forms.ChoiceField(
        label="VAT treatment",
        required=False,
        choices=[
            ("", "By country"),
            *((name, name.replace("_", " ").capitalize()) for name in checks.VAT_TREATMENTS),
        ],
    )
    iban = CheckedField(checks.clean_iban, label="IBAN")
    bic = CheckedField(
        checks.clean_bic,
        label="BIC",
        required=False,
        help_text="Needed for an account outside SEPA.",
    )
    account_holder = forms.CharField(
        max_length=200,
        required=False,
        help_text="The name that the bank has for this account. Left empty: the legal name.",
    )
    email = forms.EmailField(label="E-mail for invoices", max_length=254, required=False)
    buyer_reference = forms.CharField(
        label="Buyer's reference",
        max_length=200,
        required=False,
        help_text="Shown on documents on which it is the buyer, such as its order number.",
    )
    peppol_address = CheckedField(
        peppol.clean_address,
        required=False,
        help_text="Such as 0208:0123456749. Left empty, it is made from the VAT number.",
    )
    valid_from = MarketTimeField(required=False, help_text="Market time. Left empty: at once.")


class EndForm(EditForm):
    valid_to = MarketTimeField(label="Ends at")


class UserForm(forms.Form):
    username = forms.CharField(max_length=150)
    email = forms.EmailField(label="E-mail", max_length=254, required=False)
    role = forms.ChoiceField(choices=Role.choices)
    tso = forms.ModelChoiceField(
        Tso.objects.all(), label="TSO", required=False, help_text="For analysts and delegates."
    )
    is_administrator = forms.BooleanField(
        label="TSO administrator", required=False, help_text="Invites and removes its TSO's people."
    )
    password = forms.CharField(
        label="New password",
        required=False,
        strip=False,
        validators=[validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="At least 12 characters. With none, a new user can only be given API tokens.",
    )
    is_active = forms.BooleanField(label="Active", required=False, initial=True)


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it.")
    days = forms.IntegerField(
        label="Valid for (days)", min_value=1, max_value=MOST_TOKEN_DAYS, initial=TOKEN_DAYS
    )
    access = forms.ChoiceField(
        label="It may",
        required=False,
        choices=[("write", "Read and write"), ("read", "Only read")],
    )
    areas = forms.MultipleChoiceField(
        label="Only in these areas",
        required=False,
        choices=[(area, area) for area in scopes.AREAS.values()],
        widget=forms.CheckboxSelectMultiple,
        help_text="With none ticked, in all.",
    )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        verb, areas = values.pop("access", "") or "write", values.pop("areas", [])
        everywhere = scopes.READ if verb == "read" else scopes.ALL
        return values | {"scopes": [f"{area}:{verb}" for area in areas] or [everywhere]}
