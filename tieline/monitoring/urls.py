from django.urls import path

from tieline.monitoring import views

urlpatterns = [path("healthz", views.health, name="health")]
