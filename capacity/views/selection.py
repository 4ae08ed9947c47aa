"""Which bids a run selected, and why."""

from collections.abc import Sequence

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse

from capacity.forms.market import BidFilter
from capacity.queries.inputs import reserve_name
from capacity.queries.results import Shown
from capacity.rules.naming import SHARED_NAMES
from capacity.rules.results import MILLICENTS_PER_MW_CENT
from capacity.views.common import (
    BID_COLUMNS,
    bid_cells,
    columns,
    period_link,
    price,
    viewer,
    with_bids,
)
from market.money import eur
from web.tables import Link, Table, page, paged


def results_table(request: HttpRequest, shown: Shown, places: Sequence[int], title: str) -> Table:
    rows = paged(request, places)
    start = reverse("capacity-selection", args=[shown.clearing.pk])
    cells = [
        [
            Link(shown.bid(n).name, f"{start}{n + 1}/"),
            *bid_cells(shown.bid(n)),
            *(shown.result.decision.selected_mw[n], eur(shown.paid_millicents(n))),
        ]
        for n in rows
    ]
    heads = [*columns("Bid"), *BID_COLUMNS, *columns("Selected|MW", "Paid|EUR")]
    return Table("bids", heads, cells, title, "No bid fits.", page=rows)


def selection_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = viewer(request)
    shown = Shown(clearing := with_bids(user, pk), user)
    asked = request.GET.copy()
    asked.setdefault("zone", next(iter(clearing.terms.zones_of(str(user.tso))), ""))
    form = BidFilter(asked, zones=clearing.terms.members)
    selected_mw = shown.result.decision.selected_mw
    places = [n for n, mw in enumerate(selected_mw) if form.takes(shown.bid(n), mw)]
    table = results_table(request, shown, places, f"{len(places):,} of {len(selected_mw):,} bids")
    context = {"clearing": clearing, "form": form, "table": table}
    return page(request, "capacity/selection.html", context)


def _partners(shown: Shown, n: int) -> list[int]:
    bids = shown.clearing.auction.bids
    fields = [f for f in SHARED_NAMES if getattr(bids[n], f)]
    return [
        m
        for m, other in enumerate(bids)
        if m != n and any(getattr(other, f) == getattr(bids[n], f) for f in fields)
    ]


def bid_page(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    user = viewer(request)
    shown = Shown(clearing := with_bids(user, pk), user)
    if not 0 <= (n := number - 1) < len(clearing.auction.bids):
        raise Http404
    bid, selected_mw = shown.bid(n), shown.result.decision.selected_mw[n]
    rows = [
        [
            *(period_link(clearing, period), price(bid.price_cents), price(cents), selected_mw),
            eur(cents * selected_mw * MILLICENTS_PER_MW_CENT),
        ]
        for period in bid.periods
        for cents in [shown.price_cents(bid, period)]
    ]
    heads = columns(
        "From", "Asked|EUR/MW/h", f"Price in {bid.zone}|EUR/MW/h", "Selected|MW", "Paid|EUR"
    )
    tables = [Table("periods", heads, rows, "Paid as cleared: price × MW × ¼ h")]
    if partners := _partners(shown, n):
        tables.append(results_table(request, shown, partners, "Bids of its groups and resource"))
    cells = bid_cells(bid)
    context = {
        "clearing": clearing,
        "bid": bid,
        "is_named": n in shown.known,
        "number": number,
        "reserve": reserve_name(bid.product, bid.direction),
        "when": cells[2],
        "terms": cells[-1],
        "asked": price(bid.price_cents),
        "selected_mw": selected_mw,
        "paid": eur(shown.paid_millicents(n)),
        "why": shown.explanation(n),
        "tables": tables,
    }
    return page(request, "capacity/bid.html", context)
