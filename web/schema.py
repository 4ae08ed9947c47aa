"""The OpenAPI description says what the routes really take, and every way in which they refuse."""

from typing import Any

from drf_spectacular import openapi
from drf_spectacular.generators import SchemaGenerator
from rest_framework import serializers

from web.api import (
    KEY_HEADER,
    KEY_LENGTH,
    MONTH_PATTERN,
    REPLAYED_HEADER,
    MonthField,
    MonthFilter,
    NoFloats,
    takes_key,
)
from web.api_csv import FLAT
from web.validation import takes_numbers

Schema = dict[str, Any]

_ANY_TEXT = r"^[^\x00]*$"  # PostgreSQL holds no NUL
_SPACE = r"\t-\r\x1c-\x20\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000"
_SOME_TEXT = rf"^[^\x00]*[^\x00{_SPACE}][^\x00]*$"
_ERRORS = {
    "400": "The request is malformed. Each field's name leads to its errors.",
    "401": "There is no token, or it is unknown, expired or revoked.",
    "403": "The role or the token's scopes do not allow this.",
    "404": "There is no such thing, or it is not yours to see.",
    "409": "A rule refuses it, and nothing was changed.",
    "415": "The body's media type is not one that this route takes.",
    "429": "Too many calls. `Retry-After` says how many seconds to wait.",
    "503": "A service is down, or the disk is full. Nothing was changed.",
}
_KEY_PARAMETER = {
    "in": "header",
    "name": KEY_HEADER,
    "description": (
        "Makes it safe to send the request again. For 30 days, the same request with the same key "
        f"gets the first reply, with `{REPLAYED_HEADER}: true`, and another request gets a 409."
    ),
}
_FLAT_PARAMETER = {
    "name": FLAT,
    "in": "query",
    "schema": {"type": "string"},
    "allowEmptyValue": True,
    "description": "With `true`, a CSV has a row for each item of a nested list, and no JSON.",
}
_ERROR = {"type": "object", "properties": {"detail": {"type": "string"}}}


def add_errors(result: Schema, **_: Any) -> Schema:
    content = {"application/json": {"schema": _ERROR}}
    result["components"]["responses"] = {
        status: {"description": text, "content": content} for status, text in _ERRORS.items()
    }
    for path in result["paths"].values():
        for operation in path.values():
            for status in _ERRORS:
                if status != "415" or "requestBody" in operation:
                    reference = {"$ref": f"#/components/responses/{status}"}
                    operation["responses"].setdefault(status, reference)
    return result


def _is_file(field: Any) -> bool:
    return isinstance(getattr(field, "child", field), serializers.FileField)


class AutoSchema(openapi.AutoSchema):
    def get_operation(self, *arguments: Any, **options: Any) -> Schema | None:
        if not (operation := super().get_operation(*arguments, **options)):
            return None
        for parameter in operation.get("parameters", []):
            self._narrow(parameter)
        if takes_key(self.view, self.method):
            schema = {"type": "string", "maxLength": KEY_LENGTH}
            operation.setdefault("parameters", []).append(_KEY_PARAMETER | {"schema": schema})
        for response in operation["responses"].values():
            if "text/csv" in response.get("content", {}):
                response["content"]["text/csv"] = {"schema": {"type": "string"}}
        if self.method == "GET" and "text/csv" in operation["responses"].get("200", {}).get(
            "content", {}
        ):
            operation.setdefault("parameters", []).append(dict(_FLAT_PARAMETER))
        self._narrow_body(operation.get("requestBody", {}).get("content", {}))
        return operation

    def _narrow(self, parameter: Schema) -> None:
        name, schema = parameter["name"], parameter["schema"]
        filters = getattr(getattr(self.view, "filterset_class", None), "base_filters", {})
        if parameter["in"] == "query" and not parameter.get("required"):
            parameter["allowEmptyValue"] = True  # as a form sends it, for no value
        if name in ("page", "page_size"):
            schema["minimum"] = 1
        elif isinstance(filters.get(name), MonthFilter):
            parameter["schema"] = {"type": "string", "pattern": MONTH_PATTERN}
        elif schema.get("type") == "number":  # numbers in filters are ids and years
            schema["type"] = "integer"
        elif "anyOf" in schema:  # in an address, all is text
            parameter["schema"] = schema["anyOf"][0]
        elif (text := schema.get("items", schema)) == {"type": "string"}:
            text["pattern"] = _ANY_TEXT

    def _narrow_body(self, content: Schema) -> None:
        """JSON, unless it has a file. Forms work too, but cannot spell a null or a nested value."""
        if "application/json" not in content:
            return
        content.pop("application/x-www-form-urlencoded", None)
        shape = self.get_request_serializer()
        shape = shape() if isinstance(shape, type) else shape
        files = [name for name, f in getattr(shape, "fields", {}).items() if _is_file(f)]
        if shape is None or not files:
            content.pop("multipart/form-data", None)
            return
        whole = self.resolve_serializer(shape, "request").schema
        rest = {name: each for name, each in whole["properties"].items() if name not in files}
        content["application/json"] = {"schema": whole | {"properties": rest}}

    def _map_serializer_field(self, field: Any, direction: Any, *more: Any, **options: Any) -> Any:
        schema = super()._map_serializer_field(field, direction, *more, **options)  # type: ignore[no-untyped-call]
        if direction != "request" or not schema or field.read_only:
            return schema
        if schema.get("type") == "array" and not getattr(field, "allow_empty", True):
            schema.setdefault("minItems", 1)
        if isinstance(field, MonthField):
            return schema | {"pattern": MONTH_PATTERN}
        if isinstance(field, serializers.CharField | serializers.SlugRelatedField):
            may_be_blank = getattr(field, "allow_blank", field.allow_null)  # a code: "" is null
            if may_be_blank:
                schema.pop("minLength", None)
            if may_be_blank and isinstance(field, serializers.SlugRelatedField):
                schema["pattern"] = _ANY_TEXT  # in place of that of the code's own column
            schema.setdefault("pattern", _ANY_TEXT if may_be_blank else _SOME_TEXT)
        if isinstance(field, serializers.DecimalField):
            schema["pattern"] = r"^-?[0-9]{1,24}(\.[0-9]{1,24})?$"
        elif not takes_numbers(field):
            return schema
        about = {key: schema.pop(key) for key in ("description", "default") if key in schema}
        number = "integer" if isinstance(field, NoFloats) else "number"
        return about | {"anyOf": [schema, {"type": number}]}

    def _insert_field_validators(self, field: Any, schema: Schema) -> None:
        """The library offers "" beside a pattern as `oneOf`, which rules it out if both fit."""
        super()._insert_field_validators(field, schema)  # type: ignore[no-untyped-call]
        if getattr(field, "allow_blank", False) and "oneOf" in schema:
            text, blank = schema.pop("oneOf")
            is_free = text.get("pattern") == _ANY_TEXT and not text.keys() & {"format", "minLength"}
            schema |= text if is_free else {"anyOf": [text, blank]}


class Generator(SchemaGenerator):
    """Draws the description up once for each process: that takes a second, and anyone may ask."""

    _drawn_up: dict[bool, Any] = {}

    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        if public not in self._drawn_up:
            self._drawn_up[public] = super().get_schema(None, public)  # type: ignore[no-untyped-call]
        return self._drawn_up[public]
