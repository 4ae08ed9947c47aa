"""What all API routes share: paging, CSV, errors and field types."""

import json
import re
from collections.abc import Callable, Mapping
from datetime import UTC, date
from decimal import Decimal
from typing import Any, TypeVar

import django_filters
from django import forms
from django.db import models
from django_filters.rest_framework import DjangoFilterBackend
from django_filters.utils import translate_validation
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, pagination, renderers, serializers, status
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from market.errors import RefusedError
from market.time import Month
from web import api_csv
from web.validation import is_unstorable, refusal_in, wrong_types

Shape = TypeVar("Shape", bound=serializers.Serializer[Any])
View = TypeVar("View", bound=Callable[..., Any])

_COUNT = re.compile("0*[1-9][0-9]*")
_OUT_OF_RANGE = {"min_value", "max_value", "ambiguous_timezone"}
_FLAGS = ("", "true", "false", "1", "0")
KEY_HEADER = "Idempotency-Key"
KEY_LENGTH = 200
REPLAYED_HEADER = "Idempotent-Replayed"
MONTH_PATTERN = "^(199[0-9]|2[01][0-9]{2})-(0[1-9]|1[0-2])$"


class Pagination(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 100_000

    def get_page_size(self, request: Request) -> int | None:
        # A CSV file that silently stopped at row 100 would be taken for the whole.
        if request.accepted_renderer.format == "csv" and "page_size" not in request.query_params:
            return self.max_page_size
        if (asked := request.query_params.get("page_size")) and not _COUNT.fullmatch(asked):
            raise exceptions.ValidationError({"page_size": ["Give a whole number from 1."]})
        return super().get_page_size(request)

    def get_paginated_response(self, data: Any) -> Response:
        response = super().get_paginated_response(data)
        if following := self.get_next_link():
            response["Link"] = f'<{following}>; rel="next"'
        return response


class CsvRenderer(renderers.BaseRenderer):
    media_type = "text/csv"
    format = "csv"

    def render(
        self,
        data: Any,
        accepted_media_type: str | None = None,
        renderer_context: Mapping[str, Any] | None = None,
    ) -> bytes:
        context = renderer_context or {}
        response, request, view = map(context.get, ("response", "request", "view"))
        if response and response.status_code == status.HTTP_400_BAD_REQUEST:
            response["Content-Type"] = "application/json"
            return json.dumps(data).encode()
        objects = data.get("results", [data]) if isinstance(data, dict) else data or []
        if request and request.query_params.get(api_csv.FLAT, "").lower() in ("true", "1"):
            kept: tuple[str, ...] = ()
            rows = [row for each in objects for row in api_csv.one_row_per_item(each)]
        else:
            kept = api_csv.RELEASED_JSON_COLUMNS.get(getattr(view, "basename", ""), ())
            rows = api_csv.one_row_each(objects, kept)
        shape = _shape_of(objects, view)
        return api_csv.table_csv(rows, api_csv.columns_of(shape, kept) if shape is not None else [])


def _shape_of(objects: Any, view: Any) -> Any:
    """Find the serializer of a list's rows. An empty list must have a header too."""
    if hasattr(objects, "serializer"):
        return objects.serializer
    return view.get_serializer() if not objects and hasattr(view, "get_serializer") else None


class Download(renderers.BaseRenderer):
    """Lets a route that answers with a file do so whatever the client says it accepts."""

    media_type = "*/*"
    format = "file"

    def render(
        self,
        data: Any,
        accepted_media_type: str | None = None,
        renderer_context: Mapping[str, Any] | None = None,
    ) -> bytes:
        return json.dumps(data).encode()


DOWNLOAD_RENDERERS = [renderers.JSONRenderer, Download]


def file_schema(*media_types: str) -> Callable[[View], View]:
    return extend_schema(responses={(200, each): OpenApiTypes.BINARY for each in media_types})


def checked(shape: type[Shape], data: Any) -> Shape:
    """What a client sent, validated; or a 400 or 409 that says what is wrong with it."""
    serializer = shape(data=data)
    if type(data) is dict and (errors := wrong_types(serializer, data)):
        raise exceptions.ValidationError(errors)
    given = dict(data) if isinstance(data, dict) else {}
    if names := [name for name in serializer.fields if is_unstorable(given.get(name))]:
        raise Conflict(f"{names[0]} holds a NUL, or half of a character.")
    if not serializer.is_valid():
        if refusal := refusal_in(serializer):
            raise Conflict({**serializer.errors, "detail": refusal})
        raise exceptions.ValidationError(serializer.errors)
    return serializer


def takes_key(view: object, method: str) -> bool:
    """Say whether a repeat with the same key gets the first reply, by the mechanism for all."""
    is_exempt = getattr(view, "action", None) in getattr(view, "actions_with_own_keys", ())
    return method not in SAFE_METHODS and not is_exempt


class Conflict(exceptions.APIException):
    status_code = status.HTTP_409_CONFLICT
    default_code = "refused"


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    # Loading DRF's views loads the settings that name this module.
    from rest_framework.views import exception_handler

    if isinstance(error, RefusedError):
        error = Conflict(str(error))
    if isinstance(error, RecursionError) and "decoding a JSON" in str(error):
        error = exceptions.ParseError("The JSON is nested too deeply.")
    if request := context.get("request"):  # an error is JSON, whatever was asked for
        request.accepted_renderer = renderers.JSONRenderer()
        request.accepted_media_type = "application/json"
    return exception_handler(error, context)


class UtcField(serializers.DateTimeField):
    def default_timezone(self) -> Any:
        return UTC


class MonthField(serializers.CharField):
    """A month, which the database keeps as its first day."""

    default_error_messages = {"invalid": "Write a month as YYYY-MM, such as 2024-05."}

    def to_representation(self, value: Any) -> str:
        return str(Month.of(value) if isinstance(value, date) else value)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        try:
            return Month.parse(super().run_validation(data))
        except ValueError:
            self.fail("invalid")


class NoFloats:
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, float):
            raise serializers.ValidationError(
                "Send it as a string, so that no digit is lost.", "float"
            )
        return super().to_internal_value(data)  # type: ignore[misc]


def decimal_field(decimals: int, **options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=24, decimal_places=decimals, **options)


class ModelSerializer(serializers.ModelSerializer[Any]):
    """Sends times in UTC."""

    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.DateTimeField: UtcField,
    }


class FilterBackend(DjangoFilterBackend):
    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        """A value that cannot be read must not pass for another, or for no filter at all."""
        if not (filterset := self.get_filterset(request, queryset, view)):
            return queryset
        if not filterset.is_valid():
            error = translate_validation(filterset.errors)
            codes = {each.code for errors in filterset.errors.as_data().values() for each in errors}
            raise Conflict(error.detail) if codes <= _OUT_OF_RANGE else error
        for name, value in filterset.form.cleaned_data.items():
            is_flag = isinstance(filterset.filters[name], django_filters.BooleanFilter)
            if is_flag and request.query_params.get(name, "").lower() not in _FLAGS:
                raise exceptions.ValidationError({name: ["Give true or false."]})
            if isinstance(value, Decimal) and value != value.to_integral_value():
                raise exceptions.ValidationError({name: ["Give a whole number."]})
        return filterset.qs


class _MonthFormField(forms.CharField):
    def clean(self, value: Any) -> date | None:
        try:
            return Month.parse(value).first_day if value else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class MonthFilter(django_filters.CharFilter):
    field_class = _MonthFormField
