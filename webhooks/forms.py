from django import forms

from grid.models import Tso
from webhooks.events import EVENTS
from webhooks.models import LONGEST_URL


class SubscriptionForm(forms.Form):
    url = forms.CharField(
        label="Address", max_length=LONGEST_URL, help_text="It must be on the allow-list."
    )
    events = forms.MultipleChoiceField(
        choices=[(name, f"{each.title} ({name})") for name, each in EVENTS.items()],
        widget=forms.CheckboxSelectMultiple,
    )


class TargetForm(forms.Form):
    address = forms.CharField(
        label="Address",
        max_length=LONGEST_URL,
        help_text="Like https://erp.tso.example/hooks. Everything under it is allowed.",
    )
    tso = forms.ModelChoiceField(
        Tso.objects.all(), label="For the people of", required=False, empty_label="Anyone"
    )
