"""The first page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from grid import attention
from grid.acts import Act
from market.time import market_date
from settlement.queries import months


def home(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    context = {
        "items": attention.items_for(act.person, act.at),
        "today": market_date(act.at),
        "months": months.overview(act.person, act.at, limit=4),
    }
    return render(request, "tieline/home.html", context)
