from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from grid.compiled import compiled
from grid.models import User


@compiled
def _active_user(user_id: Any) -> QuerySet[User]:
    return User.objects.select_related("tso").filter(pk=user_id, is_active=True).order_by()


class Backend(ModelBackend):
    """Django's own, but a request gets its user's TSO in the same query."""

    def authenticate(self, *arguments: Any, **credentials: Any) -> User:
        if user := super().authenticate(*arguments, **credentials):
            return user
        raise PermissionDenied  # or the next backend would hash the password again

    def get_user(self, user_id: int) -> User | None:
        return next(iter(_active_user(user_id)), None)
