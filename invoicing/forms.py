from datetime import date
from decimal import Decimal
from typing import Any, cast

from django import forms
from django.db.models import QuerySet

from grid.forms import DaysForm
from grid.models import Party, User
from invoicing.models import Account, Document
from invoicing.operations.payments import PURPOSES
from invoicing.queries.documents import months_and_parties
from invoicing.rules.supplies import SUPPLIES
from market.schemes import declarations
from market.time import Month
from web.forms import DayField, LongSelect, SourceField
from web.templatetags.figures import in_words


def _schemes() -> list[tuple[str, str]]:
    return [("", "All"), *((code, each.title) for code, each in declarations().items())]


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


class LastNumberForm(forms.Form):
    last_number = forms.CharField(
        max_length=30,
        label="The last number that went out",
        help_text="Such as TL-2025-000123, or 0 if no document was ever issued.",
    )


class FinishRestoreForm(forms.Form):
    no_orders_pending = forms.BooleanField(
        label="The bank has no order left that Tieline does not know, and no lost file will be sent"
    )
    without_statements_because = forms.CharField(
        max_length=300,
        required=False,
        label="Why it is safe to go on without the latest statements",
        help_text="Only if no money can have moved, as after a planned move to another server.",
    )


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
    since = DayField(label="From", required=False)
    until = DayField(label="To", required=False)

    def clean(self) -> dict[str, Any]:
        since, until = map(self.cleaned_data.get, ("since", "until"))
        if since and until and until < since:
            raise forms.ValidationError("The period ends before it starts.")
        return self.cleaned_data


class LineFilter(DocumentFilter, PeriodForm):
    show = None  # type: ignore[assignment]
    scheme = forms.ChoiceField(required=False, choices=_schemes, widget=LongSelect)
    since = DayField(label="Issued from", required=False)

    field_order = ["month", "scheme", "party", "since", "until"]


def _or_defaults(data: Any, **defaults: date) -> dict[str, Any]:
    """Fill in the days that were not given, so that a form shows what its page is about."""
    return {name: data.get(name) or day for name, day in defaults.items()}


class PastDayForm(forms.Form):
    until = DayField(label="At the end of")

    def __init__(self, data: Any, today: date) -> None:
        super().__init__(_or_defaults(data, until=today))
        self.today = today

    def clean_until(self) -> date:
        if (day := self.cleaned_data["until"]) > self.today:
            raise forms.ValidationError("Give today or an earlier day.")
        return cast(date, day)


class AccountStatementForm(PastDayForm, PeriodForm):
    since = DayField(label="Movements from", required=False)

    field_order = ["until", "since"]

    def __init__(self, data: Any, today: date) -> None:
        super().__init__(data, today)
        self.data = {**self.data, "since": data.get("since")}

    def clean(self) -> dict[str, Any]:
        """Start the movements with the year, unless a day is given."""
        data = super().clean()
        if "until" in data and not data.get("since"):
            data["since"] = date(data["until"].year, 1, 1)
        return data


def quarter_start(day: date) -> date:
    return date(day.year, day.month - (day.month - 1) % 3, 1)


class VatPeriodForm(PeriodForm):
    since = DayField(label="Issued from")
    until = DayField(label="To")

    def __init__(self, data: Any, today: date) -> None:
        super().__init__(_or_defaults(data, since=quarter_start(today), until=today))


class _ChartForm(DaysForm):
    first_day = DayField(
        label="From", required=False, help_text="Left empty, it holds from the beginning."
    )


class AccountNumberForm(_ChartForm):
    account = forms.ChoiceField(choices=Account.choices)
    scheme = forms.ChoiceField(label="Only for the scheme", required=False, choices=_schemes)
    party = forms.ModelChoiceField(
        Party.objects.order_by("code"),
        label="Only for the party",
        required=False,
        to_field_name="code",
        empty_label="All",
        help_text="On the account Parties, a party can have a number of its own.",
    )
    number = forms.CharField(max_length=30, required=False, help_text="Left empty, it is removed.")


class TaxCodeForm(_ChartForm):
    supply = forms.ChoiceField(choices=SUPPLIES)
    code = forms.CharField(
        label="Tax code", max_length=30, required=False, help_text="Left empty, it is removed."
    )


class PayoutForm(forms.Form):
    documents = forms.ModelMultipleChoiceField(Document.objects.defer("content_json"))
