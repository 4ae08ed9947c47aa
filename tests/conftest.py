"""Every test process has its own PostgreSQL and Redis, started when a test first needs them."""

import gc
import os
import shutil
import tempfile
from pathlib import Path
from uuid import uuid4

import django
import psycopg
import pytest
from django.db import connection
from hypothesis import HealthCheck, settings

# Tests empty their database, so they must never find a real one.
for name in list(os.environ):
    if name in ("DATABASE_URL", "REDIS_URL") or name.startswith("TIELINE_"):
        del os.environ[name]
HOME = Path(tempfile.mkdtemp(prefix="tieline-test-"))
os.environ |= {
    "TIELINE_HOME": str(HOME),
    "TIELINE_SECRET_KEY": "only-for-tests",
    # Not an address, so no test can reach the real platform. One that fetches starts its own.
    "TIELINE_TRANSPARENCY_URL": "none",
    "DJANGO_SETTINGS_MODULE": "tieline.settings",
}
django.setup()
# Otherwise pytest-django would load the settings in each xdist worker before this file does.
del os.environ["DJANGO_SETTINGS_MODULE"]
if django.conf.settings.HOME.path != HOME.resolve():
    raise pytest.UsageError("Unset DJANGO_SETTINGS_MODULE: the tests choose their own database.")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

pytest_plugins = ["tests.support.fixtures", "tests.support.browser"]


def pytest_collection_finish():
    # Every full collection would otherwise walk all the modules that the tests import.
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


def pytest_unconfigure():
    shutil.rmtree(HOME, ignore_errors=True)


@pytest.fixture(scope="session")
def services(django_db_blocker):
    from tieline.services import application

    with django_db_blocker.unblock():
        running = application()
        services = running.__enter__()
        # Tests roll back, so autovacuum would find every table empty and mislead the planner.
        with connection.cursor() as cursor:
            cursor.execute("ALTER SYSTEM SET autovacuum = off")
            cursor.execute("ALTER SYSTEM SET fsync = off")
            cursor.execute("SELECT pg_reload_conf()")
    yield services
    with django_db_blocker.unblock():
        running.__exit__(None, None, None)


@pytest.fixture(scope="session")
def django_db_setup(services):
    """The services' own database, so that a real worker finds what a test commits."""
    from django.db.backends.postgresql.operations import DatabaseOperations

    flush = DatabaseOperations.execute_sql_flush
    past_the_triggers = ["SET LOCAL session_replication_role = replica"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            DatabaseOperations,
            "execute_sql_flush",
            lambda self, statements: flush(self, past_the_triggers + statements),
        )
        yield


@pytest.fixture
def worker(services, transactional_db):
    """A real Celery worker, for a test that commits."""
    services.start_worker()
    yield
    services.worker.stop()


@pytest.fixture
def empty_database(services, django_db_blocker):
    """Variables that give commands a migrated database of their own, which saves them the wait."""
    with django_db_blocker.unblock():
        connection.close()
    name, url = f"copy_{uuid4().hex}", services.home.database_url.removesuffix("tieline")
    with psycopg.connect(f"{url}postgres", autocommit=True) as server:
        server.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'tieline'"
        )
        server.execute(f"CREATE DATABASE {name} TEMPLATE tieline")
        yield {"DATABASE_URL": f"{url}{name}"}
        server.execute(f"DROP DATABASE {name} WITH (FORCE)")
