"""Carry the books of release 0.1.0 over. No entry is added or changed."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from itertools import count, takewhile
from typing import Any

from django.db import migrations
from django.utils import timezone
from psycopg.types.range import TimestamptzRange

Known = dict[str, list[Any]]  # each booking's lines, by its identity


def keep_set_off_off(apps: Any, schema_editor: Any) -> None:
    """Parties have not agreed to set-off where Tieline is already in use."""
    if apps.get_model("grid", "AuditEntry").objects.exists():
        apps.get_model("grid", "Parameter").objects.create(
            name="set_off",
            value="off",
            valid=TimestamptzRange(None, None),
            recorded_at=timezone.now(),
        )


def read_statements_again(apps: Any, schema_editor: Any) -> None:
    """Give the stored statements their pages, and their lines the identity of their booking."""
    statements = apps.get_model("invoicing", "BankStatement").objects.order_by("pk")
    if not statements.exists():
        return
    lines = apps.get_model("invoicing", "BankLine").objects
    pages = apps.get_model("invoicing", "StatementPage").objects
    known: Known = {}
    schema_editor.execute("ALTER TABLE invoicing_bankline DISABLE TRIGGER USER")
    for statement in statements.select_related("file").iterator(chunk_size=20):
        own, content = list(lines.filter(statement=statement)), bytes(statement.file.content)
        _identify(own, statement.name, content, known)
        lines.bulk_update(own, ["booking"], batch_size=500)
        placed = set()
        for fields in _checked_pages(statement.name, content, known):
            if not pages.filter(fingerprint=fields["fingerprint"]).exists():
                pages.create(statement=statement, is_backfilled=True, **fields)
                placed.update(fields["line_ids"])
        for fields in _unchecked_pages([each for each in own if each.pk not in placed]):
            pages.create(statement=statement, is_backfilled=True, **fields)
    schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")
    schema_editor.execute("ALTER TABLE invoicing_bankline ENABLE TRIGGER USER")


def _identify(lines: list[Any], name: str, content: bytes, known: Known) -> None:
    from formats.banking import camt053
    from formats.reading import ReadError
    from invoicing.rules.statements import line_fingerprint

    try:
        identities = camt053.identities(name, content)
    except ReadError:
        return
    by_fingerprint = {each.fingerprint: each for each in lines}
    for key, identity in identities.items():
        parts = (by_fingerprint.get(line_fingerprint(key, part)) for part in count())
        # A booking that was taken in twice keeps the lines of its first import.
        if identity not in known and (found := [e for e in takewhile(bool, parts) if e]):
            known[identity] = found
            for line in found:
                line.booking = identity


def _checked_pages(name: str, content: bytes, known: Known) -> Iterator[dict[str, Any]]:
    """Yield the pages that are read whole today, and of which every payment was booked."""
    from formats.banking import bank_file
    from formats.reading import ReadError
    from invoicing.rules.statements import describe

    try:
        statements = bank_file.read(name, content).statements
    except ReadError:
        return
    for statement in statements:
        if statement.last_day and all(each.identity in known for each in statement.bookings):
            line_ids = [line.pk for each in statement.bookings for line in known[each.identity]]
            yield describe(statement) | {"line_ids": line_ids}


def _unchecked_pages(lines: list[Any]) -> Iterator[dict[str, Any]]:
    """Yield a page without balances for each account's other lines."""
    by_account = defaultdict(list)
    for line in lines:
        by_account[line.account].append(line)
    for account, own in by_account.items():
        line_ids = sorted(each.pk for each in own)
        yield {
            "fingerprint": hashlib.sha256(f"lines {line_ids}".encode()).hexdigest(),
            "account": account,
            "first_day": min(each.booked_on for each in own),
            "last_day": max(each.booked_on for each in own),
            "page_number": 1,
            "is_last_page": True,
            "payments_eur": sum(each.amount_eur for each in own),
            "line_ids": line_ids,
        }


class Migration(migrations.Migration):
    dependencies = [("invoicing", "0004_treasury")]

    operations = [
        migrations.RunPython(keep_set_off_off, migrations.RunPython.noop),
        migrations.RunPython(read_statements_again, migrations.RunPython.noop),
    ]
