"""The steps from a restore back to normal work."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from grid.acts import Act
from invoicing.forms import FinishRestoreForm, LastNumberForm
from invoicing.operations import restores
from invoicing.queries.restores import progress_of, visible_restores
from web.forms import refusals_shown_on
from web.versions import seen_in


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    restore = get_object_or_404(visible_restores(act.person), pk=pk)
    number_form, finish_form = LastNumberForm(), FinishRestoreForm()
    if request.method == "POST":
        act.require_operator()
        if "last_number" in request.POST:
            number_form = LastNumberForm(request.POST)
        else:
            finish_form = FinishRestoreForm(request.POST)
    if number_form.is_valid():
        with refusals_shown_on(number_form):
            lost = restores.record_last_number(restore, **number_form.cleaned_data, act=act)
            said = f"Recorded as lost: {lost}." if lost else "No further number is lost."
            messages.success(request, f"{said} Documents are issued again.")
            return redirect(restore)
    if finish_form.is_valid():
        with refusals_shown_on(finish_form):
            restores.finish(restore, **finish_form.cleaned_data, version=seen_in(request), act=act)
            messages.success(request, "Reconciled. Payouts and reminders go on.")
            return redirect(restore)
    progress = progress_of(restore, act.at)
    if not progress.lacks_statements:
        del finish_form.fields["without_statements_because"]
    context = {
        "restore": restore,
        "progress": progress,
        "may_act": act.is_operator and not restore.reconciled_at,
        "number_form": number_form,
        "finish_form": finish_form,
    }
    return render(request, "invoicing/restore.html", context)


@require_POST
def match(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    restore = get_object_or_404(visible_restores(act.person), pk=pk)
    messages.success(request, f"Payments matched: {restores.match_payments(restore, act=act)}.")
    return redirect(restore)
