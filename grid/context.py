from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from grid.compiled import compiled
from grid.models import Installation

_demonstrations = compiled(lambda: Installation.objects.values_list("pk"))


def installation(request: HttpRequest) -> dict[str, object]:
    return {"is_demonstration": SimpleLazyObject(lambda: bool(_demonstrations()))}
