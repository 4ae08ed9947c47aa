"""Celery's pool of processes, mended."""

from typing import Any

from celery.concurrency.asynpool import AsynPool


class Pool(AsynPool):
    def _track_child_process(self, proc: Any, hub: Any) -> None:
        """Celery would end the whole worker if it met Redis again between a process's death and
        its burial. The pool's timer replaces that process."""
        if getattr(proc, "_sentinel_poll", 0) is not None:
            super()._track_child_process(proc, hub)  # type: ignore[misc]
