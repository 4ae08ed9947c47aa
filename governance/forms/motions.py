"""Drafting a motion, and voting on it."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any

from django import forms

from governance.forms.fields import DayField, amount_field, text_field, tso_field
from governance.models import Meeting, Motion
from governance.models.costs import KINDS, PURPOSES
from governance.models.motions import PROCEDURES
from governance.operations.drafting import Wording
from governance.queries.members import member_tsos
from governance.rules.effects import Accession, CostProposal, Effect, ParameterChange
from governance.rules.sharing import CostKind
from governance.rules.voting import Vote
from grid import queries as grid
from grid.mistakes import not_taken_back
from grid.models import Party, Tso
from market.definitions import Authority
from market.parameters import DEFINITIONS
from web.forms import FilesField, LongSelect, MarketTimeField

VOTES = [(each.value, each.value.capitalize()) for each in Vote]


class ScheduleForm(forms.Form):
    meeting = forms.ModelChoiceField(
        not_taken_back(Meeting.objects.filter(closed_at=None)),
        label="Meeting or call",
        required=False,
        empty_label="None: a circular resolution",
    )
    closes_at = MarketTimeField(
        required=False,
        help_text="Market time. A circular resolution needs it; at a meeting, the secretariat "
        "closes a vote that has none.",
    )
    papers = FilesField(required=False)


class MotionForm(forms.Form):
    title = forms.CharField(max_length=150)
    text = text_field(6, label="What is to be decided")
    expert_opinion = text_field(3, label="The expert group's opinion", required=False)
    procedure = forms.ChoiceField(label="Who decides", choices=PROCEDURES)
    region = forms.MultipleChoiceField(required=False)
    is_methodology = forms.BooleanField(
        label="It changes a methodology",
        required=False,
        help_text="The steering committee approves it first, and then all TSOs decide (Art 14(3)).",
    )

    def __init__(
        self, *arguments: Any, now: datetime, has_parameters: bool = False, **options: Any
    ) -> None:
        super().__init__(*arguments, **options)
        self.initial = dict(self.initial)
        if has_parameters:  # they decide who votes, so the page does not ask
            self.fields["procedure"].required = False
            for name in ("procedure", "is_methodology"):
                self.fields[name].widget, self.initial[name] = forms.HiddenInput(), None
            del self.fields["region"]
            return
        self.fields["region"] = forms.MultipleChoiceField(
            label="The region, if a region decides",
            required=False,
            choices=[(each.code, each.code) for each in member_tsos(now)],
            widget=forms.CheckboxSelectMultiple,
        )

    def wording(self, effect: Effect | None) -> Wording:
        return Wording(**self.cleaned_data, effect=effect)


class EffectForm(forms.Form):
    """Of a motion that carries nothing."""

    prefix = "effect"
    title = ""

    def __init__(self, data: Any, *, now: datetime, motion: Motion | None) -> None:
        known = motion.effect_json if motion else {}
        super().__init__(data, initial=known | known.get("values", {}))

    def effect(self) -> Effect | None:
        return None


class ParametersForm(EffectForm):
    title = "The new parameters"
    valid_from = DayField(
        help_text="After the last published month. Fill in only the parameters that change: "
        "they decide who votes."
    )

    def __init__(self, data: Any, *, now: datetime, motion: Motion | None) -> None:
        super().__init__(data, now=now, motion=motion)
        current = grid.parameters()
        votable = [each for each in DEFINITIONS.values() if each.changed_by.needs_vote]
        for each in sorted(votable, key=lambda each: list(Authority).index(each.changed_by)):
            name = each.name
            self.fields[name] = forms.CharField(
                label=each.title,
                max_length=50,
                required=False,
                help_text=f"{name} is now {current.at(name, now)} ({each.source}). "
                f"It is changed by {each.changed_by.in_words}.",
            )

    def effect(self) -> Effect:
        # A value for a parameter that has no field is kept too, so that it is refused aloud.
        given = {name: self.data.get(self.add_prefix(name)) for name in DEFINITIONS}
        values = {
            name: text for name in given if (text := self.cleaned_data.get(name, given[name]))
        }
        return ParameterChange(values, self.cleaned_data["valid_from"])


class CostForm(EffectForm):
    title = "The cost"
    amount_eur = amount_field(help_text="Before VAT. A refund is negative.")
    kind = forms.TypedChoiceField(
        choices=KINDS,
        coerce=CostKind,
        help_text="All members bear establishing; only participating TSOs bear operating.",
    )
    purpose = forms.ChoiceField(
        label="Purpose, if it is for establishing",
        choices=PURPOSES,
        help_text="A late joiner pays its share of implementing the platform (Art 15(14)).",
    )
    incurred_on = DayField(help_text="The members and consumption of this day are its keys.")
    is_historical = forms.BooleanField(
        label="Count it, though it is from before the framework's approval", required=False
    )

    def effect(self) -> Effect:
        cost = CostProposal(**self.cleaned_data)
        return cost if cost.kind == CostKind.ESTABLISHING else replace(cost, purpose="")


class AccessionForm(EffectForm):
    title = "The accession"
    tso = tso_field()
    party = forms.ModelChoiceField(Party.objects.all(), to_field_name="code", label="Billed as")
    joins_on = DayField()
    participates_on = DayField(label="Participates from", required=False)
    appointed_tso = tso_field(label="Has appointed, to run its aFRR", required=False)

    def effect(self) -> Effect:
        data = self.cleaned_data
        codes: dict[str, Any] = {
            name: str(data[name] or "") for name in ("tso", "party", "appointed_tso")
        }
        return Accession(**data | codes)


EFFECT_FORMS: dict[str, type[EffectForm]] = {
    "": EffectForm,
    "parameters": ParametersForm,
    "cost": CostForm,
    "accession": AccessionForm,
}


class BallotForm(forms.Form):
    vote = forms.TypedChoiceField(choices=VOTES, coerce=Vote)
    tso = forms.CharField(max_length=32)
    replaces = forms.IntegerField(required=False)


class ProxyForm(forms.Form):
    def __init__(self, *arguments: Any, among: Iterable[str], own: Tso | None) -> None:
        super().__init__(*arguments)
        codes = sorted(code for code in among if not own or code != own.code)
        labels = {"holder": "Proxy to"} if own else {"giver": "Proxy from", "holder": "Proxy to"}
        for name, label in labels.items():
            field = tso_field(Tso.objects.filter(code__in=codes), label=label, widget=LongSelect)
            field.choices = [("", "Choose one"), *((code, code) for code in codes)]
            self.fields[name] = field
