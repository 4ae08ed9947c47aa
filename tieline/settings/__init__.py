"""Django's settings. docs/running.md lists the environment variables."""

from tieline.settings.access import *  # noqa: F403
from tieline.settings.base import *  # noqa: F403
from tieline.settings.mail import *  # noqa: F403
from tieline.settings.site import *  # noqa: F403
