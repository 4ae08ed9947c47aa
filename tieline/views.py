"""The first page, and the menu of every page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from grid import attention
from grid.acts import Act
from market.schemes import declarations
from market.time import market_date
from settlement.attention import month_items, months_and_items
from tieline.checklist import checklist_for


def home(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    latest_months, items = months_and_items(act.person, act.at, month_count=4)
    context = {
        "items": attention.items_for(act.person, act.at, known={month_items: items}),
        "today": market_date(act.at),
        "months": latest_months,
        "checklist": checklist_for(act.person, act.at, latest_months),
    }
    return render(request, "home.html", context)


def menu(request: HttpRequest) -> dict[str, object]:
    """Give templates the title and address of each scheme's pages that the user may open."""

    def entries() -> list[tuple[str, str]]:
        return [
            (scheme.menu_entry.title, f"/{scheme.url_prefix}")
            for scheme in declarations().values()
            if scheme.menu_entry and getattr(request.user, scheme.menu_entry.shown_if)
        ]

    return {"scheme_menu": entries}
