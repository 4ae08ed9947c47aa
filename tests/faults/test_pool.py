import os
from types import SimpleNamespace

import pytest
from celery.concurrency.asynpool import AsynPool
from kombu.asynchronous import Hub

from tieline.pool import Pool


def test_a_worker_that_meets_redis_again_passes_over_a_process_that_has_just_died():
    reading, writing = os.pipe()
    hub, pool = Hub(), object.__new__(Pool)
    process = SimpleNamespace(_popen=SimpleNamespace(sentinel=reading))
    pool._track_child_process(process, hub)
    assert list(hub.readers) == [process._sentinel_poll]
    pool._untrack_child_process(process, hub)
    pool._track_child_process(process, hub)
    assert not hub.readers
    with pytest.raises(ValueError, match="is None"):  # once Celery passes, our pool can go
        AsynPool._track_child_process(pool, process, hub)
    hub.close()
    os.close(reading)
    os.close(writing)
