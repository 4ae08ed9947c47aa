"""What is left of release 0.1.0's remembered reads, and the cache that took their place."""

import pytest
from django.apps import apps
from django.conf import settings
from django.core.cache import caches

from grid import attention
from grid.models import Zone
from tests.support.world import NOW
from web.caching import cached_result


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_program_that_remembers_reads_keeps_working(db, person, monkeypatch):
    from grid.memory import note_request, remembered, watch_tables

    from grid.models import LastChange

    monkeypatch.setattr(attention, "_sources", [])
    count = remembered(4, key=lambda: 0)(Zone.objects.count)
    attention.daily_source(lambda user, now: [attention.Item(f"Zones: {count()}", "/")])
    watch_tables("default")
    note_request({"REQUEST_METHOD": "GET"})
    before = count()
    Zone.objects.create(code="NEW")
    assert [e.title for e in attention.items_for(person("operator"), NOW)] == [
        f"Zones: {before + 1}"
    ]
    assert list(LastChange.objects.filter(table_name="grid_zone")) == []
    assert LastChange not in apps.get_models()


def test_the_cache_of_results_is_bounded_and_outside_redis():
    assert settings.CACHES["results"]["BACKEND"].endswith("LocMemCache")
    most, computed = settings.CACHES["results"]["OPTIONS"]["MAX_ENTRIES"], []
    for n in [0, 0, *range(1, 2 * most), 0]:
        assert cached_result(f"result {n}", lambda n=n: computed.append(n) or [n]) == [n]
    assert computed.count(0) == 2
    assert len(caches["results"]._cache) <= most
