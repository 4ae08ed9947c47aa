from datetime import date

from formats.reading import Source
from market.time import day_periods
from reconciliation.models import Case, Channel
from reconciliation.operations import submitting
from reconciliation.queries.plans import unpacked
from tests.reconciliation.helpers import flows


def make(made):
    """In April, so that March can be settled."""
    start = day_periods(date(2025, 4, 1)).start
    made.meters = flows(3, start=start)
    for username, mwh in (("be-analyst", 1), ("fr-analyst", 2)):
        parcel = unpacked("meters", Source("meters.csv", flows(mwh, start=start)), {})
        made.submission, _ = submitting.submit(parcel, channel=Channel.API, act=made.act(username))
    made.upload = submitting.hold(Source("meters.csv", made.meters), act=made.act("fr-analyst"))
    made.case = Case.objects.get()
    made.revision = made.case.revision


TABLE = """
anon oper audi own  othr dele admn
in   302  302  302  302  404  302  GET /data/
in   200  200  200  200  404  200  GET /data/2025-04/
in   200  200  200  200  404  200  GET /data/2025-04/calendar/
in   200  200  200  200  404  200  GET /data/2025-04/downloads/
in   200  200  200  200  404  200  GET /data/2025-04/downloads/meters.csv
in   200  200  200  404  404  200  GET /data/2025-04/senders/RTE/
in   200  200  200  404  404  200  GET /data/2025-04/senders/RTE/2025-04-01/
in   200  403  200  200  404  200  GET /data/submit/
in   302  403  302  302  404  302  POST /data/submit/
     file=@meters
in   404  403  200  404  404  404  GET /data/submit/$upload/?kind=meters
in   404  403  no   404  404  404  POST /data/submit/$upload/?kind=meters
     previewed=stale
in   200  403  403  403  404  403  GET /data/withdraw/
in   302  403  403  403  404  403  POST /data/withdraw/
     kind=day_ahead_prices&series=FR&start=2025-03-10T10:00&end=2025-03-10T11:00&reason=r
in   200  200  200  200  404  200  GET /data/submissions/
in   200  200  200  404  404  200  GET /data/submissions/$submission/
in   200  200  200  404  404  200  GET /data/submissions/$submission/file/
in   200  200  200  404  404  200  GET /data/submissions/$submission/acknowledgement/
in   200  403  200  404  404  200  GET /take-back/submission/$submission/
in   302  403  302  404  404  302  POST /take-back/submission/$submission/
     reason=r
in   200  200  200  200  404  200  GET /data/cases/
in   200  200  200  404  404  200  GET /data/cases/$case/
in   302  403  403  404  404  403  POST /data/cases/$case/
     revision=$revision&side=FR&reason=r
in   403  403  no   404  404  no   POST /data/cases/$case/keep/
     revision=$revision
in   403  403  302  404  404  302  POST /data/cases/$case/accept/
     revision=$revision

401  200  200  200  nil  nil  200  GET /api/v1/submissions/
401  200  200  200  404  404  200  GET /api/v1/submissions/$submission/
401  200  200  200  nil  nil  200  GET /api/v1/cases/
401  200  200  200  404  404  200  GET /api/v1/cases/$case/
401  200  200  200  200  nil  200  GET /api/v1/outstanding/?month=2025-04
401  200  200  200  200  nil  200  GET /api/v1/deadlines/
401  200  200  200  200  nil  200  GET /api/v1/agreed-values/?month=2025-03
401  201  403  201  422  403  201  POST /api/v1/submissions/
     kind=meters&file=@meters
401  200  403  200  200  403  200  POST /api/v1/submissions/preview/
     kind=meters&file=@meters
401  200  200  200  404  404  200  GET /api/v1/submissions/$submission/file/
401  200  200  200  404  404  200  GET /api/v1/submissions/$submission/acknowledgement/
401  200  403  200  404  404  200  GET /api/v1/submissions/$submission/take-back/
401  201  403  201  404  404  201  POST /api/v1/submissions/$submission/take-back/
     reason=r
401  200  200  200  404  404  200  GET /api/v1/cases/$case/history/
401  200  200  200  404  404  200  GET /api/v1/cases/$case/values/
401  403  403  409  404  404  409  POST /api/v1/cases/$case/keep/
     revision=$revision
401  403  403  200  404  404  200  POST /api/v1/cases/$case/accept/
     revision=$revision
401  200  403  403  404  404  403  POST /api/v1/cases/$case/rule/
     revision=$revision&side=FR&reason=r
"""
