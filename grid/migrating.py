"""Operations of our own for migrations. Released migrations rest on what they do."""

from collections.abc import Sequence
from typing import Any

from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState

BINDING_TRIGGER = "binds_rows"


class Additions(Operation):
    """Adds fields, indexes, constraints and triggers to tables that exist, as one step.

    Django builds every related model anew after each operation. Over the hundreds that a first
    migration has, that would be most of the time of a first start.
    """

    def __init__(self, operations: Sequence[Operation]) -> None:
        self.operations = operations

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        vars(state).pop("apps", None)  # built again when next needed
        for operation in self.operations:
            operation.state_forwards(app_label, state)

    def database_forwards(
        self, app_label: str, schema_editor: Any, from_state: ProjectState, to_state: ProjectState
    ) -> None:
        for operation in self.operations:
            operation.database_forwards(app_label, schema_editor, to_state, to_state)

    def database_backwards(
        self, app_label: str, schema_editor: Any, from_state: ProjectState, to_state: ProjectState
    ) -> None:
        for operation in reversed(self.operations):
            operation.database_backwards(app_label, schema_editor, from_state, from_state)

    def describe(self) -> str:
        return f"Add {len(self.operations)} fields, indexes, constraints and triggers"


class BindRows(Operation):
    """Binds tables to the audit chain, with the rows that they hold now. See `grid.binding`."""

    reduces_to_sql = False

    def __init__(self, *model_names: str) -> None:
        self.model_names = model_names

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        pass

    def database_forwards(
        self, app_label: str, schema_editor: Any, from_state: ProjectState, to_state: ProjectState
    ) -> None:
        for name in self.model_names:
            meta = to_state.apps.get_model(app_label, name)._meta
            table, key = meta.db_table, meta.pk.column
            schema_editor.execute(
                f'CREATE TRIGGER {BINDING_TRIGGER} AFTER INSERT OR UPDATE OR DELETE ON "{table}" '
                f"FOR EACH ROW EXECUTE FUNCTION grid_bind_write('{key}')"
            )
            # A table that was bound before, and then migrated back, keeps its bindings.
            schema_editor.execute(
                f"""SELECT grid_bind('{table}', t."{key}"::text, NULL, grid_bound_values(t))
                FROM "{table}" t
                WHERE NOT EXISTS (SELECT FROM grid_binding WHERE table_name = '{table}')"""
            )
        # No table can be altered while its deferred triggers wait.
        schema_editor.connection.check_constraints()

    def database_backwards(
        self, app_label: str, schema_editor: Any, from_state: ProjectState, to_state: ProjectState
    ) -> None:
        for name in self.model_names:
            table = from_state.apps.get_model(app_label, name)._meta.db_table
            schema_editor.execute(f'DROP TRIGGER {BINDING_TRIGGER} ON "{table}"')

    def describe(self) -> str:
        return f"Bind {', '.join(self.model_names)} to the audit chain"


class BindColumn(Operation):
    """Binds a new column of a bound table in the rows that are older than the column."""

    reduces_to_sql = False

    def __init__(self, model_name: str, column: str) -> None:
        self.model_name, self.column = model_name, column

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        pass

    def database_forwards(
        self, app_label: str, schema_editor: Any, from_state: ProjectState, to_state: ProjectState
    ) -> None:
        meta = to_state.apps.get_model(app_label, self.model_name)._meta
        # Noted as an update that changes nothing, so it vouches for no other column and no row.
        schema_editor.execute(
            f"""SELECT grid_bind('{meta.db_table}', t."{meta.pk.column}"::text, held, held)
            FROM "{meta.db_table}" t,
            jsonb_build_object('{self.column}', grid_bound_values(t) -> '{self.column}') held"""
        )
        schema_editor.connection.check_constraints()

    def database_backwards(self, *_: Any) -> None:
        pass

    def describe(self) -> str:
        return f"Bind {self.column} of {self.model_name} to the audit chain"
