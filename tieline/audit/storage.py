"""What the database itself must guarantee: its triggers, its references, its files' hashes."""

from collections.abc import Iterator
from typing import Any

import pgtrigger
from django.apps import apps
from django.db import connection
from django.db.models import Exists, F, ForeignKey, Func, OuterRef, TextField

from grid.binding import bound_models
from grid.migrating import BINDING_TRIGGER
from grid.models import AuditLink, StoredFile

_MOST_NAMED = 5


def guard_faults() -> Iterator[str]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT relname, tgname FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid "
            "WHERE tgenabled IN ('O', 'A')"
        )
        active = set(cursor.fetchall())
    for model, trigger in pgtrigger.registered():
        if (table := model._meta.db_table, trigger.get_pgid(model)) not in active:
            yield f"the trigger {trigger.name} of {table} is missing or switched off"
    for model in bound_models():
        if (table := model._meta.db_table, BINDING_TRIGGER) not in active:
            yield f"the trigger {BINDING_TRIGGER} of {table} is missing or switched off"


def _references() -> Iterator["ForeignKey[Any, Any]"]:
    for model in apps.get_models():
        for field in model._meta.local_fields:
            if isinstance(field, ForeignKey) and model is not AuditLink:
                yield field


def reference_faults() -> Iterator[str]:
    for field in _references():
        target, column = field.target_field.model, field.attname
        exists = Exists(target._base_manager.filter(**{field.target_field.name: OuterRef(column)}))
        rows = field.model._base_manager.filter(~exists, **{f"{column}__isnull": False})
        for key in rows.order_by(column).values_list(column, flat=True).distinct():
            yield (
                f"{target._meta.verbose_name} {key} is gone, "
                f"though {field.model._meta.db_table} refers to it"
            )


def _users_of(sha256: str) -> Iterator[str]:
    for field in _references():
        if field.related_model is StoredFile:
            for row in field.model._base_manager.filter(**{field.attname: sha256})[:_MOST_NAMED]:
                name = row.pk if str(row).endswith(f"object ({row.pk})") else row
                yield f"the {field.verbose_name} of {row._meta.verbose_name} {name}"


def file_faults() -> Iterator[str]:
    digest = Func("content", template="encode(sha256(content), 'hex')", output_field=TextField())
    changed = StoredFile.objects.alias(actual=digest).exclude(actual=F("sha256"))
    for sha256 in changed.values_list("sha256", flat=True):
        users = ", ".join(_users_of(sha256)) or "used by nothing"
        yield f"file {sha256} ({users}) has been changed: its content has another hash"
