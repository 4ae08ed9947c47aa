from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet

from grid.models import User
from invoicing.models import Account, Document
from invoicing.operations.payments import PURPOSES
from invoicing.queries.documents import months_and_parties
from market.time import Month
from web.forms import LongSelect, SourceField
from web.templatetags.figures import in_words


class DocumentFilter(forms.Form):
    month = forms.CharField(required=False, widget=LongSelect)
    party = forms.CharField(required=False, widget=LongSelect)
    show = forms.ChoiceField(required=False, choices=[("", "All"), ("open", "Open items")])

    def __init__(self, data: Any, user: User) -> None:
        super().__init__(data)
        months, codes = months_and_parties(user)
        self._offer("month", {str(month): month.name for month in months})
        self._offer("party", {code: code for code in codes})

    def _offer(self, name: str, choices: dict[str, str]) -> None:
        """What was asked for is always offered, so that the form tells why a list is empty."""
        asked = self.data.get(name, "")
        self.fields[name].widget.choices = list(({"": "All"} | choices).items()) + (
            [(asked, asked)] if asked and asked not in choices else []
        )

    def clean_month(self) -> Month | None:
        try:
            return Month.parse(text) if (text := self.cleaned_data["month"]) else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class ReasonForm(forms.Form):
    reason = forms.CharField(max_length=300)


class SetAsideForm(ReasonForm):
    purpose = forms.ChoiceField(label="Purpose", choices=list(PURPOSES.items()), required=False)

    field_order = ["purpose", "reason"]

    def clean_purpose(self) -> str:
        return str(self.cleaned_data["purpose"] or Account.OTHER)


class StatementForm(forms.Form):
    file = SourceField(
        label="Bank statement",
        help_text="camt.053, or the bank's pain.002 answer to a payout; also zipped. "
        "Importing it twice changes nothing.",
    )


class _DocumentChoice(forms.ModelChoiceField[Document]):
    def label_from_instance(self, obj: Document) -> str:
        left = in_words(obj.open_eur) if obj.open_eur else "nothing open"
        return f"{obj.party}, {obj.run.month}, {obj}: {left}"


class AssignForm(forms.Form):
    document = _DocumentChoice(Document.objects.none(), empty_label="Choose one")
    amount_eur = forms.DecimalField(
        label="Amount (EUR)",
        min_value=Decimal("0.01"),
        max_digits=20,
        decimal_places=2,
        help_text="Give less to split the payment. What exceeds the open amount is owed back.",
    )

    def __init__(self, data: Any, documents: QuerySet[Document], **options: Any) -> None:
        super().__init__(data, **options)
        self.fields["document"].queryset = documents  # type: ignore[attr-defined]


class PeriodForm(forms.Form):
    since = forms.DateField(label="From", required=False, widget=forms.DateInput({"type": "date"}))
    until = forms.DateField(label="To", required=False, widget=forms.DateInput({"type": "date"}))


class PayoutForm(forms.Form):
    documents = forms.ModelMultipleChoiceField(Document.objects.defer("content_json"))
