"""Form parts that every app uses."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from html import escape
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.forms.renderers import TemplatesSetting
from django.forms.utils import flatatt
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.safestring import SafeString

from formats.choices import without_flags
from formats.reading import ReadError, Source
from market.errors import RefusedError
from market.time import PERIOD_SECONDS, YEARS


class Renderer(TemplatesSetting):
    form_template_name = "web/form.html"


class LongSelect(forms.Select):
    """For many plain choices, which a template would take long to draw."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen, choices = self.format_value(value), cast(list[tuple[str, str]], self.choices)
        options = "".join(
            f'<option value="{escape(key)}"{" selected" * (key in chosen)}>{escape(label)}</option>'
            for key, label in choices
        )
        about = flatatt(self.build_attrs(self.attrs, attrs) | {"name": name})
        return SafeString(f"<select{about}>{options}</select>")


class MarketTimeField(forms.DateTimeField):
    """A time in the repeated October hour is refused as ambiguous, unless it has an offset."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", "Market time (CET/CEST).")
        widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
        super().__init__(widget=widget, **options)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.year not in YEARS:
            raise forms.ValidationError(f"Give a year from {YEARS[0]} to {YEARS[-1]}.")


class QuarterHourField(MarketTimeField):
    def validate(self, value: datetime | None) -> None:
        super().validate(value)
        if value and value.timestamp() % PERIOD_SECONDS:
            raise forms.ValidationError("Give the start of a quarter-hour.")


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.year not in YEARS:
            raise forms.ValidationError(f"Give a year from {YEARS[0]} to {YEARS[-1]}.")


class WithChoices(forms.Form):
    """Its lists of codes depend on the user and the day, and so come from the view."""

    def __init__(self, *arguments: Any, choices: dict[str, list[str]], **options: Any) -> None:
        super().__init__(*arguments, **options)
        for name, codes in choices.items():
            field = self.fields[name]
            assert isinstance(field, forms.ChoiceField)
            field.choices = [(code, code) for code in codes]


class CheckedField(forms.CharField):
    """Text that one of `formats.checks` cleans."""

    def __init__(self, check: Callable[[str], str], **options: Any) -> None:
        super().__init__(**options)
        self.check = check

    def clean(self, value: Any) -> str:
        text: str = super().clean(value)
        try:
            return self.check(text) if text else text
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


def source_of(upload: UploadedFile) -> Source:
    return Source(upload.name or "file", upload.read())


class SourceField(forms.FileField):
    """An upload, as the reader takes it."""

    def clean(self, data: Any, initial: Any = None) -> Any:
        upload = super().clean(data, initial)
        return source_of(upload) if upload else None


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(SourceField):
    widget = _FilesInput

    def clean(self, data: Any, initial: Any = None) -> Any:
        return [SourceField.clean(self, each) for each in data or [] if each]


@contextmanager
def refusals_shown_on(form: forms.BaseForm) -> Iterator[None]:
    """Keeps what the user typed when an operation refuses it."""
    try:
        yield
    except RefusedError as error:
        form.add_error(None, without_flags(str(error), form.fields).splitlines())


def form_page(
    request: HttpRequest,
    form_class: type[forms.Form],
    save: Callable[[dict[str, Any]], str],
    context: Mapping[str, str],
    **options: Any,
) -> HttpResponse:
    """`save` returns what to tell the user, who then goes to `context["back"]`."""
    data = (request.POST, request.FILES) if request.method == "POST" else ()
    form = form_class(*data, **options)
    if form.is_valid():
        with refusals_shown_on(form):
            try:
                messages.success(request, without_flags(save(form.cleaned_data), form.fields))
                return redirect(context["back"])
            except ReadError as error:
                faults = (without_flags(str(each), form.fields) for each in error.faults)
                form.add_error(None, ["Nothing was stored.", *faults])
    return render(request, "web/form_page.html", {"form": form, **context})


def ask_first(
    request: HttpRequest, title: str, consequences: Sequence[str], *, back: str, **more: Any
) -> HttpResponse:
    """Show what a step will do, with a `button` that posts to the same address."""
    context = {"title": title, "consequences": consequences, "back": back}
    return render(
        request, "web/ask_first.html", context | {"lead": "This cannot be undone."} | more
    )
