"""What is remembered is never older than the database."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.apps import apps
from django.db import InternalError, connection, transaction

from grid.db import fetch
from grid.memory import remembered
from grid.models import Block, LastChange, Zone

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def zones():
    @remembered(2)
    def read(prefix=""):
        read.calls += 1
        return [
            code for (code,) in fetch(Zone.objects.values_list("code")) if code.startswith(prefix)
        ]

    read.calls = 0
    return read


def in_another_connection(work):
    def closing():
        try:
            return work()
        finally:
            connection.close()

    return ThreadPoolExecutor(1).submit(closing)


def test_a_read_is_repeated_only_after_a_write_to_a_table_that_it_read(zones):
    assert (zones(), zones(), zones.calls) == ([], [], 1)
    Block.objects.create(code="B")
    assert (zones(), zones.calls) == ([], 1)
    Zone.objects.create(code="A")
    assert (zones(), zones(), zones("X"), zones.calls) == (["A"], ["A"], [], 3)
    with connection.cursor() as cursor:
        cursor.execute("INSERT INTO grid_zone (code, name, eic) VALUES ('B', '', '')")
    assert zones() == ["A", "B"]
    assert LastChange.objects.filter(table_name="grid_zone").count() == 1


def test_a_transaction_sees_its_own_writes_and_leaves_none_behind_when_it_rolls_back(zones):
    assert zones() == []
    with transaction.atomic():
        Zone.objects.create(code="A")
        assert zones() == ["A"]
        transaction.set_rollback(True)
    assert zones() == []


def test_writers_do_not_wait_for_each_other_and_the_one_that_commits_last_is_noticed(zones):
    Zone.objects.create(code="A")
    has_written, may_commit = threading.Event(), threading.Event()

    @transaction.atomic
    def write_slowly():
        Zone.objects.create(code="B")
        has_written.set()
        assert may_commit.wait(30)

    slow = in_another_connection(write_slowly)
    assert has_written.wait(30)
    Zone.objects.create(code="C")
    assert zones() == ["A", "C"]
    may_commit.set()
    slow.result()
    assert zones() == ["A", "B", "C"]


def test_a_write_during_a_read_outdates_it():
    @remembered()
    def count():
        if not (found := Zone.objects.count()):
            in_another_connection(lambda: Zone.objects.create(code="A")).result()
        return found

    assert (count(), count()) == (0, 1)


def test_what_is_remembered_cannot_write():
    with pytest.raises(InternalError, match="read-only"):
        remembered()(lambda: Zone.objects.create(code="A"))()


def test_every_table_is_watched():
    with connection.cursor() as cursor:
        cursor.execute("SELECT tgrelid::regclass FROM pg_trigger WHERE tgname = 'note_change'")
        watched = {name for (name,) in cursor.fetchall()}
    tables = {each._meta.db_table for each in apps.get_models(include_auto_created=True)}
    assert tables - watched == {LastChange._meta.db_table}
