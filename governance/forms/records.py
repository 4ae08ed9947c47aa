"""Forms whose fields are the arguments of one operation."""

from django import forms

from formats import checks
from governance.forms.fields import DayField, SharesField, amount_field, text_field, tso_field
from governance.models import Body, Meeting, Scope
from governance.models.costs import KINDS
from governance.rules.duties import MILESTONES
from governance.rules.sharing import FIRST_COST_DAY
from grid.forms import EditForm, stop_day_field
from grid.models import Party, User
from market.time import YEARS
from web.forms import CheckedField, MarketTimeField


class _FactForm(EditForm):
    valid_from = DayField()
    valid_to = stop_day_field()


class PlatformForm(forms.Form):
    name = forms.CharField(max_length=100, initial="aFRR platform")
    approved_on = DayField(label="Framework approved on", help_text="Duties count from this day.")
    operational_on = DayField(label="Went live on", required=False)


class MemberForm(_FactForm):
    tso = tso_field(help_text="Any TSO of the registry, in Continental Europe or not.")
    party = forms.ModelChoiceField(
        Party.objects.all(),
        to_field_name="code",
        label="Billed as",
        help_text="A party of the registry. Its invoices wait until it has billing details.",
    )
    is_participating = forms.BooleanField(label="It participates", required=False)
    appointed = tso_field(label="Has appointed, to run its aFRR", required=False)


class RepresentativeForm(_FactForm):
    person = forms.ModelChoiceField(User.objects.exclude(tso=None), to_field_name="username")
    body = forms.ChoiceField(choices=Body.choices)


class PopulationForm(_FactForm):
    country = CheckedField(checks.clean_country, help_text="Two letters.")
    inhabitants = forms.IntegerField(min_value=1, max_value=10**10)
    source = forms.CharField(max_length=200)


class ConsumptionForm(_FactForm):
    tso = tso_field()
    consumption_mwh = forms.DecimalField(
        label="Yearly consumption (MWh)", min_value=0, max_digits=15, decimal_places=3
    )
    source = forms.CharField(max_length=200)


class VoteSplitForm(_FactForm):
    country = CheckedField(checks.clean_country, help_text="Two letters.")
    shares = SharesField(
        help_text="A line for each TSO, as “AMPRION 1/3” or “RTE 1”. They add up to 1."
    )
    source = forms.CharField(max_length=200)


class EndForm(EditForm):
    valid_to = DayField(label="First day on which it no longer holds")


class MeetingForm(forms.Form):
    kind = forms.ChoiceField(choices=Meeting.Kind.choices)
    title = forms.CharField(max_length=150)
    starts_at = MarketTimeField()
    place = forms.CharField(label="Place, or how to join", max_length=200, required=False)


class MoveForm(MeetingForm):
    kind = title = None  # type: ignore[assignment]


class CallOffForm(forms.Form):
    reason = text_field(3, help_text="Every TSO that may vote is told.")


class MinutesForm(forms.Form):
    notes = text_field(
        10, required=False, help_text="Attendance, proxies and decisions are added for you."
    )


class BudgetForm(forms.Form):
    year = forms.IntegerField(min_value=FIRST_COST_DAY.year, max_value=YEARS[-1])
    scope = forms.ChoiceField(choices=Scope.choices)
    kind = forms.ChoiceField(choices=KINDS)
    amount_eur = amount_field(min_value=0)


class NationalCostForm(forms.Form):
    tso = tso_field()
    title = forms.CharField(max_length=150)
    kind = forms.ChoiceField(choices=KINDS)
    amount_eur = amount_field(help_text="To mend a wrong one, add the difference.")
    incurred_on = DayField()


class MilestoneForm(forms.Form):
    tso = tso_field()
    kind = forms.ChoiceField(
        label="Milestone", choices=[(name, each.title) for name, each in MILESTONES.items()]
    )
    due_on = DayField()
    note = text_field(3, required=False, help_text="For a derogation: who granted it, and why.")


class DoneForm(forms.Form):
    started_on = DayField(required=False)
    done_on = DayField()
    note = text_field(3, required=False, help_text="What was done, and where to find it.")


class OwnerForm(forms.Form):
    owner = tso_field(label="Owner", required=False, empty_label="The secretariat")
