"""FSkar's results as files."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from grid.acts import user_of
from grid.models import User
from settlement.fskar import FSKAR
from settlement.models import Run
from settlement.operations.keeping import kept_documents, kept_workbook
from settlement.queries.runs import visible_results
from web.downloads import download


def results_response(run: Run, form: str, user: User) -> HttpResponse:
    if run.scheme_code == FSKAR and form == "xlsx":
        return download(f"{run.file_stem}.xlsx", kept_workbook(run))
    if run.scheme_code == FSKAR and form == "xml":
        return download(f"{run.file_stem}-entsoe.zip", kept_documents(run, user))
    raise Http404


def download_results(request: HttpRequest, pk: int, form: str) -> HttpResponse:
    user = user_of(request)
    return results_response(get_object_or_404(visible_results(user), pk=pk), form, user)
