"""The yardstick: a new Django project's settings, and one page that makes one query.

It keeps its database connection as Tieline does, and nobody signs in to it.
"""

import dj_database_url
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from tieline.services.home import Home

_PAGE = "<!doctype html><title>Bare</title><ul>{% for row in rows %}<li>{{ row.name }}{% endfor %}"
_LOADER = ("django.template.loaders.locmem.Loader", {"page.html": _PAGE})

settings.configure(
    SECRET_KEY=Home.current().secret_key,
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    INSTALLED_APPS=[f"django.contrib.{app}" for app in ("auth", "contenttypes", "sessions")],
    MIDDLEWARE=[
        "django.middleware.security.SecurityMiddleware",
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.common.CommonMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.contrib.messages.middleware.MessageMiddleware",
        "django.middleware.clickjacking.XFrameOptionsMiddleware",
    ],
    DATABASES={
        "default": dj_database_url.parse(
            Home.current().database_url, conn_max_age=300, conn_health_checks=True
        )
    },
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "OPTIONS": {"loaders": [("django.template.loaders.cached.Loader", [_LOADER])]},
        }
    ],
)
application = get_wsgi_application()


def page(request: HttpRequest) -> HttpResponse:
    from django.contrib.contenttypes.models import ContentType

    return render(request, "page.html", {"rows": ContentType.objects.order_by("pk")[:10]})


urlpatterns = [path("", page)]
