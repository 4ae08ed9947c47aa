"""The committee's report on a period."""

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.http import urlencode

from governance import documents
from governance.forms.records import PeriodForm
from governance.queries.report import Report, report_on, usual_period
from governance.tables import report as shown
from governance.views import frame
from grid.acts import Act
from market.time import market_date
from web.downloads import download
from web.forms import refusals_shown_on

_FILES = {"pdf": "PDF", "xlsx": "Excel"}


def _asked(request: HttpRequest, act: Act) -> tuple[PeriodForm, Report | None]:
    """Return the period's form, and the report unless the form has an error."""
    usual = zip(PeriodForm.base_fields, usual_period(market_date(act.at)), strict=True)
    form = PeriodForm({name: request.GET.get(name) or day for name, day in usual})
    if form.is_valid():
        with refusals_shown_on(form):
            return form, report_on(**form.cleaned_data, now=act.at)
    return form, None


def page(request: HttpRequest) -> HttpResponse:
    form, report = _asked(request, frame.insider(request))
    context: dict[str, object] = {"period": form}
    if report:
        period = urlencode(form.cleaned_data)
        context |= {
            "summary": shown.summary(report),
            "tables": shown.tables(report),
            "method": shown.METHOD,
            "actions": [
                (f"Report as {title}", f"{reverse('committee-report-file', args=[name])}?{period}")
                for name, title in _FILES.items()
            ],
        }
    return frame.tab_page(request, "committee-report", context, "committee_report")


def file_response(report: Report, form: str, act: Act) -> HttpResponse:
    name = f"committee-report-{report.first_day}-to-{report.last_day}.{form}"
    return download(name, documents.committee_report(report, form, act.at), inline=form == "pdf")


def file(request: HttpRequest, form: str) -> HttpResponse:
    act = frame.insider(request)
    if form not in _FILES:
        raise Http404
    _, report = _asked(request, act)
    return file_response(report, form, act) if report else page(request)
