"""A request that the API's description rules out is a 400. One that a rule refuses is a 409."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import ErrorDetail

_REFUSALS = {"refused", "does_not_exist", "unique", "overflow", "make_aware"}
# A description cannot bound a number that travels as a string.
_SIZES = {"min_value", "max_value", "max_digits", "max_whole_digits", "max_decimal_places"}
_FORMATTED = (serializers.EmailField, serializers.URLField, serializers.RegexField)
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def _part(field: Any, key: Any) -> Any:
    if isinstance(field, serializers.Serializer):
        return field.fields.get(key, field)
    return getattr(field, "child", field)


def _flattened(field: Any, errors: Any, path: str) -> Iterator[tuple[Any, ErrorDetail, str]]:
    if isinstance(errors, ErrorDetail):
        yield field, errors, path
        return
    for key, each in errors.items() if isinstance(errors, Mapping) else enumerate(errors):
        if isinstance(each, ErrorDetail):
            yield field, each, path
        elif key == "non_field_errors":
            yield from _flattened(field, each, path)
        else:
            yield from _flattened(_part(field, key), each, f"{path}.{key}".removeprefix("."))


def _is_refusal(field: Any, error: ErrorDetail) -> bool:
    if error.code == "invalid" and isinstance(field, serializers.EmailField):
        return True  # Django asks more of an address than the description's format does
    if error.code == "empty" and isinstance(field, serializers.FileField):
        return True  # to the description, a file is any bytes
    if error.code == "invalid":  # which is also the code of whatever a validator of ours raises
        own = str(field.error_messages.get("invalid", "")).partition("{")[0]
        return not (own and error.startswith(own))
    is_size = error.code in _SIZES and isinstance(field, serializers.DecimalField)
    return is_size or error.code in _REFUSALS


def refusal_in(serializer: serializers.Serializer[Any]) -> str:
    """Its errors as one text, if the request was well formed."""
    errors = list(_flattened(serializer, serializer.errors, ""))
    if not all(_is_refusal(field, error) for field, error, _ in errors):
        return ""
    return " ".join(f"{path}: {error}".removeprefix(": ") for _, error, path in errors)


def takes_numbers(field: Any) -> bool:
    """Whether text may also come as a JSON number: not prose or a name, which has a length."""
    is_plain = isinstance(field, serializers.CharField) and not isinstance(field, _FORMATTED)
    return is_plain and field.max_length is None


def wrong_types(field: Any, value: object) -> Any:
    """The framework would take 0 for a title, and for "no"."""
    if isinstance(value, dict | list):
        parts = value.items() if isinstance(value, dict) else enumerate(value)
        found = {
            key: wrong_types(part, each)
            for key, each in parts
            if (part := _part(field, key)) is not field and not part.read_only
        }
        return {key: errors for key, errors in found.items() if errors}
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    if isinstance(field, serializers.BooleanField):
        return ["Send true or false."]
    is_text = isinstance(field, serializers.CharField) and not takes_numbers(field)
    return ["Send a string."] if is_text else None


def is_unstorable(value: object) -> bool:
    """PostgreSQL cannot even look such text up, and only some fields check for it themselves."""
    if isinstance(value, dict | list):
        return any(
            map(is_unstorable, [*value, *value.values()] if isinstance(value, dict) else value)
        )
    return isinstance(value, str) and bool(_UNSTORABLE.search(value))
