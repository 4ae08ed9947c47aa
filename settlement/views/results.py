"""A run's results as files."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from grid.acts import user_of
from grid.models import User
from settlement.models import Run
from settlement.operations.workbooks import kept_party_workbook
from settlement.queries.runs import visible_positions, visible_results
from web.downloads import download


def results_response(run: Run, form: str, user: User) -> HttpResponse:
    if found := run.scheme.results_file(run, form, user):
        return download(*found)
    raise Http404


def download_results(request: HttpRequest, pk: int, form: str) -> HttpResponse:
    user = user_of(request)
    return results_response(get_object_or_404(visible_results(user), pk=pk), form, user)


def party_workbook(request: HttpRequest, pk: int, party: str) -> HttpResponse:
    user = user_of(request)
    position = get_object_or_404(visible_positions(user), statement_id=pk, party__code=party)
    return download(*kept_party_workbook(position, user))
