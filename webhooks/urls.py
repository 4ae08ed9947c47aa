from django.urls import path, re_path

from webhooks import views

urlpatterns = [
    path("", views.listing, name="webhooks"),
    path("<int:pk>/", views.detail, name="webhook"),
    re_path(
        r"^(?P<pk>[0-9]{1,18})/(?P<name>ping|pause|resume|rotate|end)/$",
        views.step,
        name="webhook-step",
    ),
    path("deliveries/<int:pk>/", views.delivery, name="delivery"),
    path("targets/new/", views.allow, name="target-new"),
    path("targets/<int:pk>/remove/", views.forbid, name="target-remove"),
]
