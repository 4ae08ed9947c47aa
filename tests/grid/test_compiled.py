"""A compiled query keeps its SQL, and never its rows."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from grid.compiled import compiled, each_of
from grid.models import Zone


def test_it_is_built_once_and_reads_the_database_each_time(db):
    builds = []

    @compiled
    def zones(name, ids):
        builds.append(name)
        return Zone.objects.filter(name=name, code__gt="A").exclude(pk__in=each_of(ids))

    name = "'); 100% --"
    assert zones(name, []) == []
    first, second = (Zone.objects.create(code=code, name=name) for code in "BC")
    assert zones(name, []) == [first, second]
    assert [each.code for each in zones(name, [first.pk])] == ["C"]
    assert zones("another", []) == []
    assert len(builds) == 1


@pytest.mark.django_db(transaction=True)
def test_threads_get_the_rows_of_their_own_arguments():
    codes = list("ABCD")
    Zone.objects.bulk_create(Zone(code=code) for code in codes)
    find = compiled(lambda code: Zone.objects.filter(code=code).values_list("code", flat=True))

    def found(code):
        try:
            return {each for _ in range(50) for each in find(code)}
        finally:
            connection.close()

    with ThreadPoolExecutor(len(codes)) as pool:
        assert list(pool.map(found, codes)) == [{code} for code in codes]


def test_its_builder_cannot_read_what_would_then_go_stale(db):
    with pytest.raises(TypeError, match="would keep for ever"):
        compiled(lambda: Zone.objects.filter(pk=Zone.objects.count()))()
