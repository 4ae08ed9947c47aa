from typing import Any, ClassVar

from django.contrib.auth.models import AbstractUser, UserManager
from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.utils.crypto import salted_hmac

from grid.models.registry import Tso
from grid.scopes import ALL


class Role(models.TextChoices):
    OPERATOR = "operator"
    ANALYST = "analyst"
    DELEGATE = "delegate"
    AUDITOR = "auditor"


TSO_ROLES = (Role.ANALYST, Role.DELEGATE)


class People(UserManager["User"]):
    def namesake_of(self, username: str) -> str | None:
        """Find a user's name that differs from this one at most in its case.

        No constraint says so: older data may hold such pairs, and PostgreSQL folds only ASCII here.
        """
        wanted = User.normalize_username(username).casefold()
        names = self.values_list("username", flat=True)
        return next((name for name in names if name.casefold() == wanted), None)

    def create_superuser(
        self, username: str, email: str | None = None, password: str | None = None, **fields: Any
    ) -> "User":
        """For `manage.py createsuperuser`, which thus adds an operator."""
        from grid.acts import Act  # which imports the models

        if namesake := self.namesake_of(username):
            raise ValidationError(f"There is a user {namesake} already.")
        user = super().create_superuser(username, email, password, role=Role.OPERATOR, **fields)
        Act.of_system().record("added user", username, after={"role": user.role})
        return user


class User(AbstractUser):
    role = models.CharField(max_length=10, choices=Role)
    tso = models.ForeignKey(
        Tso, models.PROTECT, null=True, blank=True, related_name="people", verbose_name="TSO"
    )
    is_administrator = models.BooleanField(
        "TSO administrator", default=False, db_default=False, help_text="Of its TSO's people."
    )
    times_signed_out = models.PositiveIntegerField(
        default=0, db_default=0, help_text="Raising it ends every session."
    )

    objects: ClassVar[People] = People()

    class Meta:
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(
                name="grid_user_tso_fits_role",
                condition=Q(role__in=TSO_ROLES, tso__isnull=False)
                | Q(role__in=(Role.OPERATOR, Role.AUDITOR), tso__isnull=True),
                violation_error_message="Analysts and delegates have a TSO; the others have none.",
            ),
            models.CheckConstraint(
                name="grid_user_administers_a_tso",
                condition=Q(is_administrator=False) | Q(tso__isnull=False),
                violation_error_message="Only an analyst or a delegate can administer a TSO.",
            ),
        ]

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        digest: str = super()._get_session_auth_hash(secret)  # type: ignore[misc]
        if not self.times_signed_out:
            return digest
        return salted_hmac(
            str(self.times_signed_out), digest, secret, algorithm="sha256"
        ).hexdigest()

    @property
    def manages_people(self) -> bool:
        return self.is_operator or self.is_administrator

    @property
    def is_operator(self) -> bool:
        return self.role == Role.OPERATOR

    @property
    def is_analyst(self) -> bool:
        return self.role == Role.ANALYST

    @property
    def handles_data(self) -> bool:
        """Sends data and takes part in reviews, where an auditor only reads."""
        return self.is_operator or self.is_analyst

    @property
    def is_delegate(self) -> bool:
        return self.role == Role.DELEGATE

    @property
    def sees_governance(self) -> bool:
        return self.sees_everything or self.is_delegate

    @property
    def sees_everything(self) -> bool:
        return self.role in (Role.OPERATOR, Role.AUDITOR)

    @property
    def sees_settlement(self) -> bool:
        return self.sees_everything or self.is_analyst


class Token(models.Model):
    """Only the hash is kept. The token is random and long, so a fast hash is enough."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    last_characters = models.CharField(max_length=4)
    scopes = ArrayField(models.CharField(max_length=30), db_default=[ALL])
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.name} (…{self.last_characters})"
