"""gunicorn's own messages go to the same log as all others."""

import os

from tieline.monitoring import logs

logconfig_dict = logs.configuration(os.environ)
logconfig_dict["loggers"] |= {
    "gunicorn.error": {"level": "WARNING", "handlers": [], "propagate": True},
    "gunicorn.access": {"level": "WARNING", "handlers": [], "propagate": False},
}
