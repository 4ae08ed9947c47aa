"""The second person's check of a new bank account."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from grid.acts import Act
from grid.models import BankChange
from grid.operations import billing
from grid.queries import visible_bank_changes
from web.tables import Badge, Column, Table, page


def listing(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    changes = visible_bank_changes(act.person, act.at)
    rows = [
        [
            each.party or "Settlement entity",
            each.iban,
            each.bic,
            each.account_holder,
            each.proposed_by or "command line",
            Badge(each.get_state_display(), "good" if each.state == each.State.CONFIRMED else ""),
            each.decided_by or "command line",
            each.decided_at,
        ]
        for each in changes.exclude(state=BankChange.State.PENDING)
    ]
    titles = (
        "Party",
        "New IBAN",
        "New BIC",
        "Holder",
        "Proposed by",
        "State",
        "Decided by",
        "When",
    )
    context = {
        "pending": [
            (each, billing.may_confirm(each, act), billing.may_decide(each, act))
            for each in changes.filter(state=BankChange.State.PENDING)
        ],
        "table": Table("bank-changes", list(map(Column, titles)), rows, "Earlier changes", "None."),
    }
    return page(request, "grid/bank_changes.html", context)


@require_POST
def decide(request: HttpRequest, pk: int) -> HttpResponse:
    act = Act.of(request)
    change = get_object_or_404(visible_bank_changes(act.person, act.at), pk=pk)
    if request.POST.get("decision") != "confirm":
        billing.reject_bank_change(change, act=act)
        messages.success(request, "Rejected. The old account stays.")
    elif billing.confirm_bank_change(change, act=act):
        messages.success(request, "Confirmed.")
    else:
        messages.info(request, "Your word is recorded. A second person must give theirs.")
    return redirect("bank-changes")
