"""The first page, and the menu of every page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from grid import attention
from grid.acts import Act
from market.schemes import declarations
from market.time import market_date
from settlement.queries import months


def home(request: HttpRequest) -> HttpResponse:
    act = Act.of(request)
    context = {
        "items": attention.items_for(act.person, act.at),
        "today": market_date(act.at),
        "months": months.overview(act.person, act.at, limit=4),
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
