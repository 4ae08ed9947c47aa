"""gunicorn's settings. Its own messages go to the same log as all others."""

import os
import sys

from tieline.monitoring import logs

logconfig_dict = logs.configuration(os.environ)
logconfig_dict["loggers"] |= {
    "gunicorn.error": {"level": "WARNING", "handlers": [], "propagate": True},
    "gunicorn.access": {"level": "WARNING", "handlers": [], "propagate": False},
}


def on_starting(server: object) -> None:
    """Loaded, and not yet listening: the command that holds it back closes its input."""
    if os.environ.get("TIELINE_WEB_HELD"):
        sys.stdin.read()
