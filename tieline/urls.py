from importlib import import_module
from importlib.util import find_spec

from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

from market.schemes import declarations
from tieline import views
from web.schema import Generator

# Each package with the start of its pages' addresses.
_PREFIXES = {
    **dict.fromkeys(("access", "grid", "reconciliation", "settlement", "invoicing"), ""),
    **{scheme.package: scheme.url_prefix for scheme in declarations().values()},
    "webhooks": "webhooks/",
}


def _having(module: str) -> list[str]:
    """Return the packages that have this module."""
    return [package for package in _PREFIXES if find_spec(f"{package}.{module}")]


router = DefaultRouter()
router.include_format_suffixes = False
for package in _having("api"):
    router.registry.extend(import_module(f"{package}.api.routes").router.registry)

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
    *(path(_PREFIXES[package], include(f"{package}.urls")) for package in _having("urls")),
]
handler400 = "web.errors.bad_request"
handler500 = "web.errors.server_error"
