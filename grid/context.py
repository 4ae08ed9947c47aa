from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from grid.models import Installation


def installation(request: HttpRequest) -> dict[str, object]:
    return {"is_demonstration": SimpleLazyObject(Installation.is_demonstration)}
