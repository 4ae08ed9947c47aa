"""Forms whose fields are the arguments of one operation."""

from django import forms

from formats import checks
from governance.forms.fields import DayField, SharesField, amount_field, text_field, tso_field
from governance.models import Body, Meeting, Scope
from governance.models.costs import KINDS
from governance.models.meetings import MOST_MINUTES, USUAL_MINUTES
from governance.rules.duties import MILESTONES
from governance.rules.sharing import FIRST_COST_DAY
from grid.forms import EditForm, stop_day_field
from grid.models import Party, User
from market.time import YEARS
from web.forms import CheckedField, FilesField, MarketTimeField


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
    member_state = forms.NullBooleanField(
        label="Member State of the Union",
        required=False,
        widget=forms.Select(choices=[("", "As its code says"), (True, "Yes"), (False, "No")]),
        help_text="Where all TSOs vote, only Member States count.",
    )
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
    duration_minutes = forms.IntegerField(
        label="Length (minutes)",
        initial=USUAL_MINUTES,
        min_value=5,
        max_value=MOST_MINUTES,
        required=False,
    )
    place = forms.CharField(label="Place, or how to join", max_length=200, required=False)
    items = text_field(
        4,
        label="Information items",
        required=False,
        help_text="One on each line. You can add more, with papers and motions, afterwards.",
    )

    def clean_items(self) -> list[str]:
        return [line for line in self.cleaned_data["items"].splitlines() if line.strip()]


class MoveForm(MeetingForm):
    kind = title = items = None  # type: ignore[assignment]


class ItemForm(forms.Form):
    title = forms.CharField(max_length=150)
    text = text_field(4, label="Summary", required=False)
    papers = FilesField(required=False)


class PapersForm(forms.Form):
    papers = FilesField()


class ActionForm(forms.Form):
    text = forms.CharField(label="What is to be done", max_length=200)
    owner = tso_field(label="Owner", required=False, empty_label="The secretariat")
    due_on = DayField()


class PeriodForm(forms.Form):
    first_day = DayField(label="From")
    last_day = DayField(label="To")


class CallOffForm(forms.Form):
    reason = text_field(3, help_text="Every TSO that may vote is told.")


class RegulatorsAnswerForm(forms.Form):
    is_approved = forms.TypedChoiceField(
        label="Their answer",
        choices=[("yes", "They approve it"), ("no", "They refuse it")],
        coerce=lambda text: text == "yes",
    )
    reference = forms.CharField(label="Reference of their decision", max_length=200)
    decided_on = DayField(
        label="Date of their decision",
        help_text="If each regulator decides for itself, the date of the last.",
    )


class MinutesForm(forms.Form):
    notes = text_field(
        10, required=False, help_text="Attendance, agenda, decisions and actions are added for you."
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
