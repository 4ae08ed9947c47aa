import re

from django.db import connection
from django.test.utils import CaptureQueriesContext


def tables_read_by(read):
    with CaptureQueriesContext(connection) as queries:
        read()
    statements = " ".join(each["sql"] for each in queries)
    return set(re.findall(r'(?:FROM|JOIN) "?([a-z]+_[a-z]+)', statements))


def as_owner(statements, values=None, *, past_the_triggers=False):
    """Write as the database's owner would from psql, but within the test's transaction."""
    role = "replica" if past_the_triggers else "origin"
    with connection.cursor() as cursor:
        cursor.execute(
            f"SET LOCAL tieline.binds_rows = ''; SET LOCAL session_replication_role = {role};"
            f"{statements};"
            "SET LOCAL tieline.binds_rows = yes; SET LOCAL session_replication_role = origin",
            values,
        )
