from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import QuerySet
from rest_framework import exceptions, serializers, status
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from capacity.api.serializers.fields import CapacityDayAsked
from capacity.queries.visible import for_all_tsos
from grid.acts import user_of
from grid.api.views import VisibleViewSet
from grid.models import User
from web.api import checked

Shape = type[serializers.Serializer[Any]]


class MarketViewSet(GenericViewSet[Any]):
    def viewer(self) -> User:
        if not (user := user_of(self.request)).sees_settlement:
            raise exceptions.NotFound
        return user

    def asked_day(self) -> date:
        self.viewer()
        day: date = checked(CapacityDayAsked, self.request.query_params).validated_data["day"]
        return day

    def sent(self, shape: Shape | None = None) -> dict[str, Any]:
        chosen: Any = shape or self.get_serializer_class()
        return dict(checked(chosen, self.request.data).validated_data)

    def one_page(self, rows: Sequence[Any]) -> list[Any]:
        return list(self.paginate_queryset(rows) or [])  # type: ignore[arg-type]

    def respond(self, page: Sequence[Any]) -> Response:
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    def made(self, row: object) -> Response:
        return Response(self.get_serializer(row).data, status.HTTP_201_CREATED)


class ForAllTsos(MarketViewSet, VisibleViewSet):
    def visible(self, user: User) -> QuerySet[Any]:
        return for_all_tsos(user, super().visible(user))
