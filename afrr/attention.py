from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from afrr.models import Fallback
from grid import attention
from grid.attention import Item
from grid.models import User


@attention.source_if_any(Fallback.objects.filter(end=None))
def _fallbacks(user: User, now: datetime) -> Iterator[Item]:
    if user.handles_data:
        out = Fallback.objects.filter(end=None, **({"tso": user.tso} if user.tso else {}))
        if areas := sorted(out.values_list("area__code", flat=True)):
            detail = "An area is back with the next demand that it sends."
            title = f"Out of the aFRR platform: {', '.join(areas)}"
            yield Item(title, reverse("afrr-live"), detail, is_urgent=True)
