from django.urls import path

from grid.views import bank_changes, logs, people, registry, taking_back

urlpatterns = [
    path("accounts/password/change/", people.ChangePassword.as_view(), name="password"),
    path("tokens/", people.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", people.revoke_token, name="token-revoke"),
    path("registry/", registry.listing, name="registry"),
    path("registry/people/new/", people.change, name="person"),
    path("registry/people/<int:pk>/", people.change, name="person"),
    path("registry/bank-changes/", bank_changes.listing, name="bank-changes"),
    path("registry/bank-changes/<int:pk>/", bank_changes.decide, name="bank-change"),
    path("registry/<slug:slug>/", registry.listing, name="registry"),
    path("registry/<slug:slug>/new/", registry.change, name="registry-change"),
    path("registry/<slug:slug>/<int:pk>/", registry.change, name="registry-change"),
    path("registry/<slug:slug>/<int:pk>/end/", registry.end, name="registry-end"),
    path("take-back/<slug:kind>/<int:pk>/", taking_back.take_back, name="take-back"),
    path("audit/", logs.audit, name="audit"),
    path("audit/mail/", logs.mail, name="mail"),
]
