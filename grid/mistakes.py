"""What can be taken back, and which rows have been. Each app declares its own in `mistakes.py`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Generic, TypeVar

from django import forms
from django.db.models import Exists, Model, OuterRef, QuerySet
from django.utils.module_loading import autodiscover_modules

from grid.acts import Act
from grid.models import TakeBack, User
from web.versions import Version

M = TypeVar("M", bound=Model)
_registered: dict[str, "Mistake[Any]"] = {}


@dataclass(frozen=True)
class Plan:
    """What taking a row back would do: in words for the user, and as the work itself."""

    consequences: list[str]
    carry_out: Callable[[TakeBack], object] = lambda entry: None

    @property
    def version(self) -> Version:
        lines = enumerate(self.consequences, start=1)
        return Version({f"Consequence {n}": line.removesuffix(".") for n, line in lines})


class Mistake(Generic[M]):
    """One kind of row that can be taken back. A subclass with a `kind` registers itself."""

    kind: ClassVar[str]  # its name in addresses and on the command line
    model: type[M]
    # True where the row stays in use, and only a value of it is taken back.
    is_repeatable: ClassVar[bool] = False
    # What the user gives beside the reason. `plan` gets these as keyword arguments.
    fields: ClassVar[dict[str, forms.Field]] = {}

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "kind" in vars(cls):
            _registered[cls.kind] = cls()

    def visible(self, user: User) -> QuerySet[M]:
        raise NotImplementedError

    def may(self, row: M, user: User) -> bool:
        """Say whether someone who is not an operator may take the row back."""
        return False

    def objection(self, row: M) -> str:
        """Say why nobody can take the row back, if so. Lists ask this of every row."""
        return ""

    def lock(self, row: M) -> None:
        """Take the lock under which such rows, and what rests on them, are written."""
        raise NotImplementedError

    def plan(self, row: M, act: Act) -> Plan:
        """Work out the consequences, and write nothing. Raises RefusedError."""
        raise NotImplementedError

    def name(self, row: M) -> str:
        return str(row)

    def url(self, row: M) -> str:
        """Give the page that shows the row."""
        url: str = row.get_absolute_url()  # type: ignore[attr-defined]
        return url


@cache
def mistakes() -> dict[str, Mistake[Any]]:
    """Load every app's declarations, by kind."""
    autodiscover_modules("mistakes")
    return _registered


def mistake_of(row: Model) -> Mistake[Any]:
    return next(each for each in mistakes().values() if isinstance(row, each.model))


def all_take_backs(model: type[Model]) -> QuerySet[TakeBack]:
    return TakeBack.objects.filter(table=model._meta.label_lower)


def taken_back_ids(model: type[Model]) -> QuerySet[TakeBack, int]:
    """Select the ids of a model's rows that were taken back, for use in a filter."""
    return all_take_backs(model).order_by().values_list("row_id", flat=True)


def not_taken_back(rows: QuerySet[M]) -> QuerySet[M]:
    return rows.exclude(pk__in=taken_back_ids(rows.model))


def with_marks(rows: QuerySet[M]) -> QuerySet[M]:
    """Note on each row whether it has an entry, so that `take_backs_of` mostly needs no query."""
    entries = all_take_backs(rows.model).filter(row_id=OuterRef("pk"))
    marked: QuerySet[M] = rows.annotate(has_take_back=Exists(entries))
    return marked


def take_backs_of(rows: Iterable[Model]) -> dict[int, TakeBack]:
    """Find the latest entry of each of these rows of one model, by the row's id."""
    if not (rows := [row for row in rows if getattr(row, "has_take_back", True)]):
        return {}
    found = all_take_backs(type(rows[0])).filter(row_id__in=[row.pk for row in rows])
    return {each.row_id: each for each in found.select_related("user")}


def take_back_of(row: Model) -> TakeBack | None:
    """Find a row's latest entry as it is now, whatever was noted when the row was read."""
    return all_take_backs(type(row)).filter(row_id=row.pk).select_related("user").last()
