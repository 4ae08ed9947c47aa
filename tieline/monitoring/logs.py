"""Logs: a JSON object a line, with the id of the request that led to it."""

import logging
import sys
from collections.abc import Mapping
from contextvars import ContextVar
from typing import Any

request_id: ContextVar[str] = ContextVar("request_id", default="")
task: ContextVar[Mapping[str, str]] = ContextVar("task")


class Context(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        # Django logs a response's status after the last middleware has returned.
        record.request_id = request_id.get() or getattr(vars(record).get("request"), "id", "")
        vars(record).update(task.get({}))
        return True


def configuration(environment: Mapping[str, str]) -> dict[str, Any]:
    """A terminal gets warnings as text; anything else gets every request and task as JSON."""
    default = "text" if sys.stderr and sys.stderr.isatty() else "json"
    style = "text" if (environment.get("TIELINE_LOG_FORMAT") or default) == "text" else "json"
    level = environment.get("TIELINE_LOG_LEVEL", "").upper()
    level = level if level in logging.getLevelNamesMapping() else "INFO"
    stderr = {"class": "logging.StreamHandler", "formatter": style, "filters": ["context"]}
    handlers: dict[str, dict[str, Any]] = {"stderr": stderr}
    if file := environment.get("TIELINE_LOG_FILE"):
        to_file = {"class": "logging.handlers.WatchedFileHandler", "filename": file, "delay": True}
        handlers = {
            "stderr": stderr | {"level": "WARNING"},
            "file": stderr | to_file | {"formatter": "json"},
        }
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "filters": {"context": {"()": Context}},
        "formatters": {
            "text": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
            "json": {
                "()": "pythonjsonlogger.json.JsonFormatter",
                "fmt": ["levelname", "name", "process", "message"],
                "rename_fields": {"levelname": "level", "name": "logger", "exc_info": "traceback"},
                "reserved_attrs": [*vars(logging.makeLogRecord({})), "request", "data"],
                "timestamp": "time",
            },
        },
        "handlers": handlers,
        "root": {"handlers": list(handlers), "level": "WARNING"},
        "loggers": {
            "tieline": {"level": level},
            "django": {"level": "ERROR", "handlers": []},
            "fontTools": {"level": "ERROR"},
        },
    }
