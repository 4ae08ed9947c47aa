from typing import Any

from allauth.account import forms as allauth
from django import forms
from django.contrib.auth.forms import UsernameField
from django.contrib.auth.password_validation import validate_password

from grid.models import Role, Tso, User
from grid.models.people import TSO_ROLES


def _password(label: str, autocomplete: str, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, widget=widget, **options)


class LoginForm(allauth.LoginForm):
    """allauth's, with the field names of Django's own."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields = {
            "username": UsernameField(max_length=150, widget=forms.TextInput({"autofocus": True})),
            "password": _password("Password", "current-password"),
        }

    def clean(self) -> Any:
        self.cleaned_data["login"] = self.cleaned_data.get("username")
        return super().clean()


class InvitationForm(forms.Form):
    username = UsernameField(max_length=150)
    email = forms.EmailField(label="E-mail", max_length=254, help_text="The link goes there.")
    role = forms.ChoiceField(choices=Role.choices, initial=Role.ANALYST)
    tso = forms.ModelChoiceField(
        Tso.objects.all(), label="TSO", required=False, help_text="For analysts and delegates."
    )
    is_administrator = forms.BooleanField(
        label="TSO administrator", required=False, help_text="Invites and removes its TSO's people."
    )

    def __init__(self, *arguments: Any, inviter: User) -> None:
        super().__init__(*arguments)
        if not inviter.is_operator:
            del self.fields["tso"]
            self.fields["role"] = forms.ChoiceField(
                choices=[(each.value, each.label) for each in TSO_ROLES]
            )


class ForgottenPasswordForm(forms.Form):
    name = forms.CharField(label="Username or e-mail address", max_length=254)


class FirstPasswordForm(forms.Form):
    password = _password(
        "New password",
        "new-password",
        validators=[validate_password],
        help_text="At least 12 characters.",
    )
    again = _password("The same again", "new-password")

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["password"] != self.cleaned_data["again"]:
            self.add_error("again", "The two differ.")


class ProviderForm(forms.Form):
    issuer = forms.CharField(
        max_length=500, help_text="Its address, without /.well-known/openid-configuration."
    )
    client_id = forms.CharField(label="Client ID", max_length=191)
    client_secret = _password(
        "Client secret",
        "off",
        max_length=500,
        required=False,
        help_text="Left empty, the stored one is kept.",
    )
    is_exclusive = forms.BooleanField(
        label="Only through this provider",
        required=False,
        help_text="Signs the TSO's people out, and refuses their passwords and passkeys.",
    )
