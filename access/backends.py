from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.core.exceptions import PermissionDenied

from grid.models import User


class Backend(ModelBackend):
    """Django's own, but a request gets its user's TSO in the same query."""

    def authenticate(self, *arguments: Any, **credentials: Any) -> User:
        if user := super().authenticate(*arguments, **credentials):
            return user
        raise PermissionDenied  # or the next backend would hash the password again

    def get_user(self, user_id: int) -> User | None:
        return User.objects.select_related("tso").filter(pk=user_id, is_active=True).first()
