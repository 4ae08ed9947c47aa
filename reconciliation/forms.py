from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict

from formats import catalogue, kinds, limits, registry_workbook
from formats.choices import USES, chosen_uses
from formats.codes import squashed
from formats.reading import Source
from market.series import border_key
from market.time import first_period_from, period_of
from reconciliation.models import Case
from reconciliation.models.submissions import title_of
from reconciliation.operations.deciding import NEITHER, WITHDRAWABLE
from reconciliation.queries.plans import SENDABLE, printable
from reconciliation.rules.price_matching import side_name
from web.forms import MarketTimeField

KIND_CHOICES = [(kind, title_of(kind)) for kind in SENDABLE]
REASON_LENGTH = 2000
# Words in a file's name that give away its kind. The first that fits counts.
_HINTS = {
    "virtual": "virtual_tie_lines",
    "imbalance": "imbalance_prices",
    "balancing": "balancing_prices",
    "hub": "hub_prices",
    "dayahead": "day_ahead_prices",
    "kfactor": "k_factors",
    "frequency": "frequency",
    "schedule": "schedules",
    "meter": "meters",
    "split": "splits",
}


def kind_named(file_name: str) -> str:
    return next(
        (kind for word, kind in _HINTS.items() if squashed(word) in squashed(file_name)), ""
    )


def source_of(file: UploadedFile) -> Source:
    if (file.size or 0) > limits.FILE_BYTES:
        most = limits.FILE_BYTES // limits.MIB
        raise forms.ValidationError(f"The file has more than {most} MiB. Zip it, or split it.")
    return Source(file.name or "file", file.read())


class UploadForm(forms.Form):
    kind = forms.ChoiceField(
        label="What it holds",
        choices=[("", "As its name says"), *KIND_CHOICES],
        required=False,
    )
    file = forms.FileField(
        allow_empty_file=True,
        help_text="Drop it anywhere on this page. CSV, TSV, xlsx or ENTSO-E XML; also zipped.",
    )

    def clean_file(self) -> Source:
        return source_of(self.cleaned_data["file"])


class WorkbookForm(forms.Form):
    file = forms.FileField(label="Workbook", help_text="Drop it anywhere on this page, as xlsx.")

    def clean_file(self) -> Source:
        if self.cleaned_data["file"].size > registry_workbook.MOST_BYTES:
            most = registry_workbook.MOST_BYTES // limits.MIB
            raise forms.ValidationError(f"It has more than {most} MiB. Send only the registry.")
        return source_of(self.cleaned_data["file"])


class StartingPointForm(forms.Form):
    areas = forms.MultipleChoiceField(
        choices=[(code, code) for code in catalogue.AREAS],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least one area."},
    )


def _option(label: str, help_text: str) -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, required=False, max_length=64)


def _choice(label: str, help_text: str, choices: Mapping[str, str]) -> forms.ChoiceField:
    every = [("", "As the file shows"), *choices.items()]
    return forms.ChoiceField(label=label, help_text=help_text, choices=every, required=False)


def options_query(kind: str, options: Mapping[str, str]) -> QueryDict:
    """Turn what `OptionsForm.options` once returned back into that form's data."""
    data = QueryDict(mutable=True)
    data.update(
        {"kind": kind, **{name: each for name, each in options.items() if name != "columns"}}
    )
    data.setlist("column", options.get("columns", "").splitlines())
    return data


class OptionsForm(forms.Form):
    """The kind, and `formats.reading.Options`. Each column's use comes as a value of `column`."""

    kind = forms.ChoiceField(label="What it holds", choices=[("", "Choose…"), *KIND_CHOICES])
    times = _choice(
        "Times",
        "If a row has only one time.",
        {"start": "Start their period", "end": "End their period"},
    )
    time_zone = _option("Time zone", "Of times with no offset, if not market time: UTC.")
    minutes = _choice(
        "Minutes in a period", "If rows have no end.", {"15": "15", "30": "30", "60": "60"}
    )
    unit = _option("Unit", "If the values have none: kWh, MW or ct/kWh.")
    positive = _choice(
        "Positive flows",
        "If the file does not name a direction.",
        {"export": "Are exports", "import": "Are imports"},
    )
    zone = _option("Zone", "If the file names none, or several.")
    block = _option("Block", "If the file names none, or several.")
    area = _option("Area", "If the file does not say whose values they are.")
    neighbour = _option("Neighbour", "If the file does not name the border's other end.")
    decimal = _choice("Decimal mark", "", {".": "Point: 1.5", ",": "Comma: 1,5"})
    date_order = _choice("Date order", "", {"dmy": "Day first", "mdy": "Month first"})
    encoding = _option("Encoding", "Of text that is not Unicode: cp1250.")

    def _columns(self) -> str:
        lines = self.data.getlist("column") if isinstance(self.data, QueryDict) else []
        return "\n".join(filter(None, lines))

    def options(self) -> dict[str, str]:
        given = {name: value for name, value in self.cleaned_data.items() if name != "kind"}
        return given | {"columns": printable(self._columns())}

    def in_words(self) -> str:
        """List the choices that were made, as the page words them."""
        words = []
        for each in self:
            if each.data and each.name != "kind":
                choices = dict(getattr(each.field, "choices", ()))
                words.append(f"{each.label}: {choices.get(each.data, each.data)}")
        with suppress(ValueError):
            words += [f"{name}: {USES[use]}" for name, use in chosen_uses(self._columns()).items()]
        return ", ".join(f"“{each}”" for each in words)


def _reason() -> forms.CharField:
    return forms.CharField(widget=forms.Textarea({"rows": 3}), max_length=REASON_LENGTH)


class AcceptanceForm(forms.Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)


class KeepingForm(AcceptanceForm):
    reason = forms.CharField(required=False, max_length=REASON_LENGTH)


class RulingForm(AcceptanceForm):
    side = forms.ChoiceField(label="Rule for", widget=forms.RadioSelect)
    reason = _reason()

    def __init__(self, case: Case, data: Any = None) -> None:
        super().__init__(data, initial={"revision": case.revision})
        self.fields["side"].choices = [  # type: ignore[attr-defined]
            *((side, f"The values of {side_name(side)}") for side in case.sides),
            (NEITHER, "Neither: the agreed values stay, and where there are none, a gap does"),
        ]


class WithdrawalForm(forms.Form):
    kind = forms.ChoiceField(choices=[(kind.name, kind.title) for kind in WITHDRAWABLE])
    series = forms.CharField(
        required=False,
        max_length=100,
        help_text="A zone (FR), a block, a zone and its hub (FR/EPEX) or a border (BE/FR). "
        "Empty for splits.",
    )
    start = MarketTimeField(label="From")
    end = MarketTimeField(label="Until")
    reason = _reason()

    def arguments(self) -> dict[str, Any]:
        """For `withdraw`."""
        data = self.cleaned_data
        kind = kinds.KINDS[data["kind"]]
        key = tuple(filter(None, map(str.strip, data["series"].replace("→", "/").split("/"))))
        return {
            "kind": kind,
            "key": border_key(*key) if kind.is_border and len(key) == 2 else key,
            "periods": range(period_of(data["start"]), first_period_from(data["end"])),
            "reason": data["reason"],
        }

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and end <= start:
            self.add_error("end", "It must be after the start.")
