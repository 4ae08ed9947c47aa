from django.urls import path

from tieline.monitoring import views

urlpatterns = [
    path("healthz", views.health, name="health"),
    path("livez", views.live, name="live"),
    path("readyz", views.ready, name="ready"),
    path("metrics", views.metrics, name="metrics"),
]
