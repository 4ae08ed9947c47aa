"""Of allauth's routes only those that we use: there is no sign-up, and no linking of accounts."""

from allauth.account import views as account
from allauth.mfa.base import views as mfa
from allauth.socialaccount.providers.openid_connect import views as openid
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import include, path, re_path

from access.views import entrance, passwords, people, providers

login = entrance.Login.as_view()
logout = login_not_required(LogoutView.as_view())  # it also cancels a sign-in that is half done

urlpatterns = [
    path("accounts/login/", login, name="login"),
    path("accounts/login/", login, name="account_login"),
    path("accounts/logout/", logout, name="logout"),
    path("accounts/logout/", logout, name="account_logout"),
    path("accounts/reauthenticate/", account.reauthenticate, name="account_reauthenticate"),
    path("accounts/2fa/", entrance.Factors.as_view(), name="mfa_index"),
    path("accounts/2fa/authenticate/", mfa.authenticate, name="mfa_authenticate"),
    path("accounts/2fa/reauthenticate/", mfa.reauthenticate, name="mfa_reauthenticate"),
    path("accounts/2fa/totp/", include("allauth.mfa.totp.urls")),
    path("accounts/2fa/recovery-codes/", include("allauth.mfa.recovery_codes.urls")),
    path("accounts/2fa/webauthn/", include("allauth.mfa.webauthn.urls")),
    path("accounts/oidc/", entrance.provider_login, name="provider-login"),
    path(
        "accounts/oidc/<slug:provider_id>/callback/",
        openid.callback,
        name="openid_connect_callback",
    ),
    path("accounts/invitation/<slug:secret>/", entrance.invitation, name="invitation"),
    path("accounts/password/", passwords.forgotten, name="password-forgotten"),
    re_path(
        r"^accounts/password/(?P<pk>[0-9]{1,18})/(?P<secret>[0-9a-z-]{1,100})/$",
        passwords.reset,
        name="password-reset",
    ),
    path("registry/people/", people.listing, name="people"),
    path("registry/people/invite/", people.invite, name="invite"),
    path("registry/people/<int:pk>/access/", people.detail, name="access"),
    re_path(
        r"^registry/people/(?P<pk>[0-9]{1,18})/(?P<name>remove|invite|promote|demote)/$",
        people.step,
        name="access-step",
    ),
    path("providers/", providers.listing, name="providers"),
    path("providers/<int:pk>/", providers.change, name="provider"),
    path("providers/<int:pk>/remove/", providers.remove, name="provider-remove"),
]
