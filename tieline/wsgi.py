import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from web.bodies import BodyLimits
from web.turns import Turns

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tieline.settings")
# A user gets a 503 within ten seconds. Tasks and commands are more patient.
os.environ.setdefault("TIELINE_DATABASE_TIMEOUT_SECONDS", "6")
application = Turns(BodyLimits(get_wsgi_application()))

# Loads every view before gunicorn forks, so that no first request waits for that.
get_resolver().reverse("home")
# A full collection over all that is loaded would stall a request, and un-share the forked memory.
gc.freeze()
# A full page of a list holds thousands of objects, which by default are scanned while still in use.
gc.set_threshold(20_000, 10, 10)
