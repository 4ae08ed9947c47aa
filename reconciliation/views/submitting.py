"""Sending a file: drop it, see what it would do, and confirm."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from urllib.parse import urlencode
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from formats.kinds import KINDS
from formats.reading import Source
from grid.acts import Act
from grid.views.dated import preview_context
from market.time import as_array, start_of
from reconciliation.forms import OptionsForm, UploadForm, WithdrawalForm, kind_named, options_query
from reconciliation.models import Channel
from reconciliation.models.submissions import title_of
from reconciliation.operations import deciding, submitting
from reconciliation.queries.plans import Plan, unpacked
from reconciliation.queries.remembered import last_with_header
from reconciliation.queries.rights import rights
from reconciliation.queries.submissions import visible_submissions, visible_uploads
from reconciliation.views.frame import data_page, viewer
from reconciliation.views.reading import reading_context
from reconciliation.views.receipts import effects_table
from web.charts import HALF, WIDE, Chart, Curve, line_chart
from web.forms import refusals_shown_on
from web.tables import Column, Table, paged

_PICKED_BY = {"bidding_zone": "zone", "block": "block"}
_MOST_CHARTS = 4
_MOST_CHARTED_PERIODS = 32 * 96


def _sender(request: HttpRequest) -> Act:
    act = viewer(request)
    submitting.sender_of(act)
    return act


def upload(request: HttpRequest) -> HttpResponse:
    act = _sender(request)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        held = submitting.hold(form.cleaned_data["file"], act=act)
        kind = form.cleaned_data["kind"] or kind_named(held.file_name)
        return redirect(f"{reverse('submit-preview', args=[held.pk])}?{urlencode({'kind': kind})}")
    return data_page(request, "reconciliation/upload.html", "submissions", {"form": form})


def preview(request: HttpRequest, pk: UUID) -> HttpResponse:
    """The address holds the options. Confirming reads the held file again, and trusts no more."""
    act, key = _sender(request), f"upload {pk}"
    if not (held := visible_uploads(act.person).filter(pk=pk).first()):
        if earlier := visible_submissions(act.person).filter(idempotency_key=key).first():
            return redirect(earlier)
        raise Http404
    form = OptionsForm(request.GET)
    context: dict[str, object] = {"upload": held, "form": form}
    if form.is_valid():
        source = Source(held.file_name, bytes(held.content))
        kind = form.cleaned_data["kind"]
        parcel = unpacked(kind, source, form.options())
        has_chosen = request.GET.keys() - {"kind", "page", "download"}
        last = None if has_chosen else last_with_header(parcel.reading, submitting.sender_of(act))
        if last and last.options:
            parcel = unpacked(kind, source, last.options)
            form = OptionsForm(options_query(kind, last.options))
            context |= {"form": form, "remembered": last, "remembered_choices": form.in_words()}
        if request.method == "POST":
            previewed = request.POST.get("previewed", "")
            with suppress(submitting.StalePreviewError):
                submission, _ = submitting.submit(
                    parcel, channel=Channel.PAGE, idempotency_key=key, previewed=previewed, act=act
                )
                held.delete()
                return redirect(submission)
            messages.error(request, submitting.STALE_PREVIEW)
        plan = submitting.preview(parcel, act=act)
        context |= (
            _shown(request, plan) | reading_context(parcel) | {"picks": list(_picks(plan, act))}
        )
    return data_page(request, "reconciliation/preview.html", "submissions", context)


def _picks(plan: Plan, act: Act) -> Iterator[tuple[str, str]]:
    """Downloads name many zones, or none: one click says that the sender's own is meant."""
    kind = KINDS.get(plan.parcel.reading.kind)
    option = _PICKED_BY.get(kind.keys[0], "") if kind and kind.keys else ""
    is_asked = option and option not in plan.parcel.options
    if kind and act.person.tso and is_asked and any(option in each for each in plan.faults):
        for code in sorted(rights().codes_of(act.person.tso.code, kind)):
            query = options_query(kind.name, {**plan.parcel.options, option: code}).urlencode()
            yield f"Read it for {code}", f"?{query}"


def _shown(request: HttpRequest, plan: Plan) -> dict[str, object]:
    kind = plan.parcel.reading.kind
    unit = KINDS[kind].fields[0].unit if kind in KINDS else "MW/Hz"
    changes = [
        ("→".join(each.key) if kind not in KINDS else KINDS[kind].label(each.key), *row)
        for each in plan.changes
        for row in zip(each.periods.tolist(), each.before, each.after, strict=True)
    ]
    shown = paged(request, changes)
    rows = [[name, start_of(period), *map(_figure, values)] for name, period, *values in shown]
    columns = [
        Column("Series"),
        Column("Start"),
        Column("Until now", unit),
        Column("This file", unit),
    ]
    return {
        **(preview_context(plan.timelines) if plan.timelines else {}),
        "plan": plan,
        "title": title_of(kind),
        "effects": effects_table(plan.effects, "What it holds"),
        "charts": list(_charts(plan)),
        "changes": Table(
            "changes", columns, rows, "What would change", "No value is replaced.", page=shown
        ),
    }


def _figure(text: str) -> object:
    """A value of several fields, such as a hub's price and volume, stays text."""
    return Decimal(text) if text and " " not in text else text or None


def _charts(plan: Plan) -> Iterator[Chart]:
    """Those series first that most need a look."""
    if not plan.series:
        return
    kind = KINDS[plan.parcel.reading.kind]
    field, width = kind.fields[0], WIDE if len(plan.series) == 1 else HALF
    need = {
        each.series: (
            any(text.startswith(each.series) for text in plan.warnings),
            each.differing + each.changed,
        )
        for each in plan.effects
    }
    for key in sorted(plan.series, key=lambda k: need[kind.label(k)], reverse=True)[:_MOST_CHARTS]:
        series = plan.series[key]
        periods = range(series.periods[0], series.periods[-1] + 1)[:_MOST_CHARTED_PERIODS]
        curves = [Curve("this file", series.at(as_array(periods))[0], field.decimals)]
        if key in plan.others and (other := plan.others[key].during(periods)):
            name = "other side, or agreed" if plan.steps else "stored"
            curves.append(Curve(name, other.at(as_array(periods))[0], field.decimals))
        yield line_chart(kind.label(key), field.unit, periods, curves, width=width)


def withdraw(request: HttpRequest) -> HttpResponse:
    act = viewer(request)
    act.require_operator()
    form = WithdrawalForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            return redirect(deciding.withdraw(**form.arguments(), act=act))
    context = {
        "form": form,
        "title": "Withdraw values",
        "lead": "For values that were sent in error and have no replacement. "
        "The old versions are kept, and no published figure changes.",
        "button": "Withdraw",
        "back": reverse("submissions"),
        "back_title": "Submissions",
    }
    return render(request, "web/form_page.html", context)
