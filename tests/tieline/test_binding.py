"""Rows that move money or decide are bound to the chain, whoever else writes to their tables."""

import hashlib
import json
from contextlib import contextmanager

import psycopg
import pytest
from django.apps import apps
from django.db import connection, transaction
from django.db.migrations.state import ProjectState

from grid import binding, chain
from grid.migrating import BINDING_TRIGGER, BindColumn, BindRows
from grid.models import AuditEntry, AuditLink, Binding, Party
from tests.support.sql import as_owner
from tests.support.world import SYSTEM
from tieline.audit import storage

EXEMPT = {
    "invoicing.Balance": "The check of the ledger compares it with the postings.",
    "grid.AuditEntry": "It is the chain.",
    "grid.AuditLink": "It is the chain.",
    "grid.Binding": "Its hash is in the chain.",
    "grid.StoredFile": "Its key is its hash, and bound rows name that.",
    "grid.ReceivedDocument": "Runs rest on the values that it brought, and are recomputed.",
    "grid.User": "It changes at each sign-in. What a user decides is bound, with the user's id.",
    "grid.Token": "It gives access, and decides nothing.",
    "grid.Installation": "It only marks a demonstration.",
    "grid.Mail": "It only tells of what was done.",
    "grid.Attempt": "It only counts the tries of a task.",
    "grid.SealedReply": "It is encrypted, and soon discarded.",
}
# Two values of each type, as close to each other as may be.
VALUES = {
    "bool": ("false", "true"),
    "date": ("2025-03-30", "2025-03-31"),
    "int2": ("1", "2"),
    "int4": ("1", "2"),
    "int8": ("1", "2"),
    "jsonb": (json.dumps({"a": ["x" * 99, 1]}), json.dumps({"a": ["x" * 99, 2]})),
    "numeric": ("1", "2"),
    "text": ("x" * 99, "x" * 99 + " "),
    "timestamptz": ("2025-03-30 01:00Z", "2025-03-30 01:00:00.000001Z"),
    "tstzrange": ("[2025-03-30 01:00Z,)", "(2025-03-30 01:00Z,)"),
    "varchar": ("a", "A"),
    "_int8": ("{1,2}", "{2,1}"),
    "_varchar": ("{a}", "{a,b}"),
}
commit = connection.check_constraints  # what a commit would do, in a test that rolls back


def execute(statement, values=None):
    with connection.cursor() as cursor:
        cursor.execute(statement, values)
        return cursor.fetchall() if cursor.description else None


def faults_of(model):
    return binding.history_of(model).faults


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def test_every_table_is_bound_or_exempt_for_a_reason():
    bound = set(binding.bound_models())
    own = [e for e in apps.get_models() if e._meta.app_label in ("grid", "invoicing", "governance")]
    assert {each._meta.label for each in own if each not in bound} == set(EXEMPT)


def strip_of_its_rules(table):
    """Leave only the binding, so that the table takes any row and any change."""
    undoing = execute(
        """SELECT format('ALTER TABLE %%s DROP CONSTRAINT %%I', conrelid::regclass, conname)
        FROM pg_constraint WHERE conrelid = %(table)s::regclass AND contype IN ('c', 'f')
        UNION ALL SELECT format('ALTER TABLE %%s DISABLE TRIGGER %%I', tgrelid::regclass, tgname)
        FROM pg_trigger WHERE tgrelid = %(table)s::regclass AND tgname ~ '^pgtrigger'""",
        {"table": table},
    )
    execute(";".join(statement for (statement,) in undoing))


def test_a_change_of_any_column_of_any_bound_table_is_found(db):
    for model in binding.bound_models():
        table, key = model._meta.db_table, model._meta.pk.column
        columns = execute(
            "SELECT attname, typname, attnotnull FROM pg_attribute JOIN pg_type t ON t.oid = "
            "atttypid WHERE attrelid = %s::regclass AND attnum > 0 ORDER BY attnum",
            [table],
        )
        insert = f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(columns))})"
        row = [VALUES[kind][0] for _, kind, _ in columns]
        with undone():
            strip_of_its_rules(table)
            with undone():
                as_owner(insert, row)
                assert faults_of(model) == {"1": "was added outside Tieline"}, table
            execute(insert, row)
            assert faults_of(model) == {}, table
            for column, kind, is_required in columns:
                for value in [VALUES[kind][1]] + [None] * (not is_required):
                    with undone():
                        as_owner(f'UPDATE {table} SET "{column}" = %s', [value])
                        said = "deleted" if column == key else f"Tieline: {column} from"
                        assert said in faults_of(model).get("1", ""), (table, column)
            as_owner(f"DELETE FROM {table}")
            assert faults_of(model) == {"1": "was deleted outside Tieline"}, table


@pytest.fixture
def party(db):
    made = Party.objects.create(code="FR", name="France")
    SYSTEM.record("added party", made)
    commit()
    return made


def test_a_plain_update_from_another_connection_is_named_until_it_is_undone(
    services, transactional_db
):
    pk = Party.objects.create(code="FR", name="France").pk
    with psycopg.connect(services.home.database_url, autocommit=True) as owner:
        owner.execute("UPDATE grid_party SET name = 'Gaul'")
        assert list(binding.faults()) == [
            f"settlement party {pk} (in grid_party) was changed outside Tieline: "
            "name from “France” to “Gaul”"
        ]
        owner.execute("UPDATE grid_party SET name = 'France'")
    assert [*binding.faults(), *chain.faults()] == []


@pytest.mark.parametrize(
    "later",
    [
        lambda party: Party.objects.update(eic="10X"),
        lambda party: Party.objects.get().save(),
        lambda party: Party.objects.update(name="France"),
        lambda party: party.delete(),
    ],
    ids=["another column", "saved as found", "overwritten", "deleted"],
)
def test_no_later_write_hides_a_change(party, later):
    as_owner("UPDATE grid_party SET name = 'Gaul'")
    later(party)
    commit()
    (fault,) = binding.faults()
    assert "name from “France” to “Gaul”" in fault


def test_no_later_write_hides_an_added_or_a_deleted_row(party):
    as_owner("DELETE FROM grid_party; INSERT INTO grid_party VALUES (0, 'XX', 'Nowhere', '')")
    Party.objects.update(name="Somewhere")
    party.save()
    commit()
    assert faults_of(Party) == {
        "0": "was added outside Tieline",
        str(party.pk): "was deleted outside Tieline",
    }


GAUL = """UPDATE grid_party SET name = 'Gaul';
    UPDATE grid_binding SET after = after || '{"name": "Gaul"}';"""


@pytest.mark.parametrize(
    ("statements", "said"),
    [
        (GAUL, "rows that were written at position 1 has been changed"),
        ("DELETE FROM grid_party; DELETE FROM grid_binding", "at position 1 has been changed"),
        (GAUL + "UPDATE grid_auditlink SET batch = NULL", "at position 1 has been changed"),
        (
            "DELETE FROM grid_party; DELETE FROM grid_binding;"
            "UPDATE grid_auditlink SET batch = NULL, rows_sha256 = NULL",
            "(“added party”), at position 1, has been changed",
        ),
        (
            "INSERT INTO grid_binding (batch, table_name, row_id) "
            "VALUES (gen_random_uuid(), 'grid_party', '7')",
            "a record of row 7 in grid_party is not in the chain",
        ),
        (
            "UPDATE grid_party SET name = 'Gaul'; CREATE OR REPLACE FUNCTION "
            "grid_bound_values(t anyelement) RETURNS jsonb LANGUAGE sql AS $$SELECT '{}'::jsonb$$",
            "to “Gaul”",
        ),
    ],
)
def test_covering_the_tracks_is_found(party, statements, said):
    as_owner(statements, past_the_triggers=True)
    SYSTEM.record("went on", "")
    commit()
    assert said in "\n".join([*binding.faults(), *chain.faults()])


def test_a_trigger_that_is_switched_off_is_named(db):
    execute(f"ALTER TABLE governance_ballot DISABLE TRIGGER {BINDING_TRIGGER}")
    assert list(storage.guard_faults()) == [
        "the trigger binds_rows of governance_ballot is missing or switched off"
    ]


def test_writes_share_their_transactions_entry_or_get_one_and_the_export_verifies(party):
    with undone():
        Party.objects.create(code="XX")
        SYSTEM.record("undone", "")
    Party.objects.update(name="France")
    commit()
    for code in ("BE", "CH"):
        Party.objects.create(code=code)
    commit()
    SYSTEM.record("wrote nothing", "")
    commit()
    lines = [line.rstrip() for line in chain.export(AuditEntry.objects.all())]
    records = [json.loads(line) for line in lines]
    assert [(e["action"], e["subject"], "rows" in e) for e in records] == [
        ("added party", "FR", True),
        ("stored rows", "grid_party", True),
        ("wrote nothing", "", False),
    ]
    hashes = list(AuditLink.objects.order_by("position").values_list("sha256", flat=True))
    assert [hashlib.sha256(line).hexdigest() for line in lines] == hashes
    assert (Binding.objects.count(), list(binding.faults())) == (3, [])


def migrate(operation):
    state = ProjectState()
    state.apps = apps
    with connection.schema_editor() as editor:
        operation.database_forwards("grid", editor, state, state)


def test_the_migration_binds_the_rows_that_were_there_before_it(db):
    execute(f"DROP TRIGGER {BINDING_TRIGGER} ON grid_party")
    Party.objects.create(code="FR", name="France")
    migrate(BindRows("party"))
    assert [*binding.faults(), *chain.faults()] == []
    as_owner("UPDATE grid_party SET name = 'Gaul'")
    assert "to “Gaul”" in next(binding.faults())


def test_a_new_column_breaks_nothing_and_binding_it_hides_nothing(party):
    execute("ALTER TABLE grid_party ADD motto text DEFAULT 'old'")
    assert list(binding.faults()) == []
    as_owner("UPDATE grid_party SET name = 'Gaul'")
    migrate(BindColumn("party", "motto"))
    as_owner("UPDATE grid_party SET motto = 'new'")
    (fault,) = binding.faults()
    assert fault.endswith("name from “France” to “Gaul”; motto from “old” to “new”")
