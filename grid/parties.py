"""Which TSOs stand behind a party: those of its areas, and those that a scheme names."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet

from grid.models import Dated, Membership, Party, Tso

_ties: list[type[Dated]] = [Membership]


def register(model: type[Dated]) -> None:
    """A dated fact with a `tso` and a `party`, for TSOs outside Continental Europe."""
    _ties.append(model)


def _current() -> Iterator[QuerySet[Any]]:
    return (model.objects.current() for model in _ties)


def is_behind(tso: Tso | None, *, at: datetime | None = None) -> Q:
    """The condition on rows with a `party`: at a moment, or else while the row is valid."""
    when = {"valid__contains": at} if at else {"valid__overlap": OuterRef("valid")}
    ties = (rows.filter(tso=tso, party=OuterRef("party"), **when) for rows in _current())
    return Q(*map(Exists, ties), _connector=Q.OR)


def tsos_behind(party: Party | None, at: datetime) -> set[str]:
    ties = (rows.filter(party=party, valid__contains=at) for rows in _current())
    return {code for rows in ties for code in rows.values_list("tso__code", flat=True)}
