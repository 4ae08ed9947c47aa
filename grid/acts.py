"""Who does something, and when. Every operation is handed one, and records itself through it."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import HttpRequest
from django.utils import timezone
from rest_framework.request import Request

from grid.models import AuditEntry, User


def user_of(request: HttpRequest | Request) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


@dataclass(frozen=True)
class Act:
    user: User | None  # None: the command line, or a task
    at: datetime

    @classmethod
    def of(cls, request: HttpRequest | Request) -> "Act":
        return cls(user_of(request), timezone.now())

    @classmethod
    def of_system(cls) -> "Act":
        return cls(None, timezone.now())

    @property
    def person(self) -> User:
        if self.user is None:
            raise PermissionDenied("Only a signed-in person can do this.")
        return self.user

    @property
    def is_operator(self) -> bool:
        """Whoever has the command line has the database too, and so counts as an operator."""
        return self.user is None or self.user.is_operator

    def require_operator(self) -> None:
        if not self.is_operator:
            raise PermissionDenied("Only an operator can do this.")

    def record(self, action: str, subject: object, /, **details: object) -> None:
        AuditEntry.objects.create(
            at=self.at, user=self.user, action=action, subject=str(subject), details=_plain(details)
        )


def require_sender(act: Act) -> None:
    if not (act.is_operator or act.person.is_analyst):
        raise PermissionDenied("Only analysts and operators send data.")


def _plain(value: object) -> Any:
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return str(value) if isinstance(value, models.Model) else value
