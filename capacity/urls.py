from django.urls import include, path

urlpatterns = [
    path("", include("capacity.money_urls")),
]
