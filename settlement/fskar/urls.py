from django.urls import include, path

from settlement.fskar.views import findings, periods, preliminary

of_run = [
    path("days/<day:day>/", periods.run_day, name="run-day"),
    path("days/<day:day>/<int:number>/", periods.period_page, name="run-period"),
    path("parties/<str:party>/<day:day>/", periods.position_day, name="position-day"),
    path(
        "parties/<str:party>/<day:day>/<int:number>/", periods.period_page, name="position-period"
    ),
]

urlpatterns = [
    path("data/<month:month>/preliminary/", preliminary.preliminary, name="preliminary"),
    path("data/<month:month>/findings/", findings.listing, name="findings"),
    path("data/findings/<int:pk>/", findings.detail, name="finding"),
    path("data/findings/<int:pk>/file/", findings.file, name="finding-file"),
    path("data/findings/<int:pk>/correct/", findings.correct, name="finding-correct"),
    path("runs/<int:pk>/", include(of_run)),
]
