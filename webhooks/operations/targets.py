"""The allow-list."""

from django.db import transaction

from grid.acts import Act
from grid.models import Tso
from market.errors import RefusedError
from web.addresses import Address
from webhooks.models import Target


@transaction.atomic
def allow(*, prefix: str, tso: Tso | None = None, act: Act) -> Target:
    act.require_operator()
    if (address := Address.parse(prefix)).query:
        raise RefusedError("Leave out the query: an entry allows every query under its path.")
    target, is_new = Target.objects.get_or_create(
        prefix=str(address).removesuffix("/"), tso=tso, defaults={"added_at": act.at}
    )
    if is_new:
        act.record("allowed webhook target", target, tso=tso)
    return target


@transaction.atomic
def forbid(target: Target, *, act: Act) -> None:
    """Messages that are still to go there are withheld."""
    act.require_operator()
    act.record("forbade webhook target", target, tso=target.tso)
    target.delete()
