"""Downloading a month's values in the form in which they are sent."""

from django.http import Http404, HttpRequest, HttpResponse

from market.time import Month
from reconciliation.models.submissions import title_of
from reconciliation.queries.lists import sendable_csv
from reconciliation.queries.plans import SENDABLE
from reconciliation.views.frame import data_page, viewer
from web.downloads import download


def lists_page(request: HttpRequest, month: Month) -> HttpResponse:
    context = {"month": month, "kinds": [(kind, title_of(kind)) for kind in SENDABLE]}
    return data_page(request, "reconciliation/lists.html", "lists", context)


def list_file(request: HttpRequest, month: Month, kind: str) -> HttpResponse:
    user = viewer(request).person
    if kind not in SENDABLE:
        raise Http404
    return download(f"{kind}-{month}.csv", sendable_csv(kind, month, user))
