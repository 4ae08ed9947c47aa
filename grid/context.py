from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from grid.memory import remembered
from grid.models import Installation

_is_demonstration = remembered()(Installation.is_demonstration)


def installation(request: HttpRequest) -> dict[str, object]:
    return {"is_demonstration": SimpleLazyObject(_is_demonstration)}
