from typing import Any

from rest_framework import serializers


class ItemLink(serializers.HyperlinkedIdentityField):
    """The address of one of an item's own routes, looked up once for a whole list."""

    _around_id: list[str] | None = None

    def to_representation(self, value: Any) -> Any:
        if not self._around_id:
            # The framework hands a list's `?format=csv` on to its links, where it would be a 404.
            address = str(super().to_representation(value)).partition("?")[0]
            self._around_id = address.rsplit(f"/{value.pk}/", 1)
        return f"/{value.pk}/".join(self._around_id)
