from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

import afrr.api.routes
import capacity.api.routes
import governance.api.routes
import grid.api.routes
import invoicing.api.routes
import reconciliation.api.routes
import settlement.api.routes
import webhooks.api.routes
from tieline import views
from web.schema import Generator

router = DefaultRouter()
router.include_format_suffixes = False
for app in (
    grid,
    reconciliation,
    settlement,
    invoicing,
    governance,
    afrr,
    capacity,
    webhooks,
):
    router.registry.extend(app.api.routes.router.registry)

api = [
    path("schema/", SpectacularAPIView.as_view(generator_class=Generator), name="schema"),
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(
            url_name="api:schema", template_name="tieline/api_docs.html"
        ),
        name="docs",
    ),
    *router.urls,
]

urlpatterns = [
    path("", views.home, name="home"),
    path("", include("tieline.monitoring.urls")),
    path("api/v1/", include((api, "api"))),
    path("", include("access.urls")),
    path("", include("grid.urls")),
    path("", include("reconciliation.urls")),
    path("", include("settlement.urls")),
    path("", include("invoicing.urls")),
    path("governance/", include("governance.urls")),
    path("afrr/", include("afrr.urls")),
    path("capacity/", include("capacity.urls")),
    path("webhooks/", include("webhooks.urls")),
]
