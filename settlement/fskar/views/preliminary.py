"""The address of release 0.1.0's preliminary result, which now shows FSkar's estimate."""

from typing import Any

from django.http import HttpRequest, HttpResponse

from grid.models import User
from market.time import Month
from reconciliation.views.frame import viewer
from settlement.fskar.declaration import FSKAR
from settlement.fskar.models import Preliminary
from settlement.fskar.operations.preliminary import make_preliminary
from settlement.views.estimates import month_page

Position = dict[str, Any]


def visible_positions(result: Preliminary | None, user: User) -> dict[str, Position]:
    """By party. Until a month is published, an analyst sees only its own."""
    return {
        each["party"]: each
        for each in (result.positions_json if result else [])
        if user.sees_everything or (user.is_analyst and str(user.tso) in each["tsos"])
    }


def preliminary(request: HttpRequest, month: Month) -> HttpResponse:
    act = viewer(request)
    if request.method == "POST" and act.is_operator:
        make_preliminary(month, act=act)  # for the scripts that read it from the API
    return month_page(request, FSKAR, month, request.GET.get("party") or None)
