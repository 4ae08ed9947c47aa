from django.urls import path

from capacity.views import money, publications

_DAY = "money/<int:pk>/<str:party>/<day:day>/"
_PUBLICATIONS = "publications/"

urlpatterns = [
    path("money/<int:pk>/", money.comparison, name="capacity-money-comparison"),
    path(_DAY, money.day, name="capacity-money-day"),
    path(f"{_DAY}<int:number>/", money.period, name="capacity-money-period"),
    path(_PUBLICATIONS, publications.overview, name="capacity-publications"),
    path(f"{_PUBLICATIONS}announce/", publications.announce, name="capacity-announce"),
    path(f"{_PUBLICATIONS}report/", publications.report, name="capacity-report"),
    path(f"{_PUBLICATIONS}use/<day:day>/", publications.publish_use, name="capacity-publish-use"),
    path(f"{_PUBLICATIONS}<int:pk>/", publications.detail, name="capacity-publication"),
    path(f"{_PUBLICATIONS}<int:pk>/file/", publications.file, name="capacity-publication-file"),
]
