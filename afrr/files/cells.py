"""The platform's tables, read against its members."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from afrr.rules.model import DOWN, UP
from formats import cells
from formats.cells import has_column, read_parts
from formats.codes import Resolver
from formats.reading import Codes, Options
from formats.report import Report, listed, quoted
from formats.tables.table import Table
from market.fixed import Ints
from market.parameters import Parameters

__all__ = ["DIRECTION_WORDS", "YES_OR_NO", "Cells", "Context", "has_column", "read_parts"]

DIRECTION_WORDS = {"up": UP, "upward": UP, "down": DOWN, "downward": DOWN}
YES_OR_NO = {"yes": 1, "no": 0, "true": 1, "false": 0, "1": 1, "0": 0}


@dataclass(frozen=True)
class Context:
    """What a file is read against."""

    areas: Mapping[str, str]  # the members in order, each with its EIC or ""
    parameters: Parameters = field(default_factory=Parameters)
    area: str = ""  # for a file that names none
    options: Options = field(default_factory=Options)

    @cached_property
    def _resolver(self) -> Resolver:
        return Resolver(Options(codes=Codes(areas=self.areas)))

    def place(self, text: str) -> int:
        code = self._resolver.namespaces["area"].known(text)
        if code is None or code not in self.areas:
            raise ValueError(
                f"{quoted(text)} is not an area of the platform. Use {listed(self.areas)}."
            )
        return list(self.areas).index(code)


class Cells(cells.Cells):
    def __init__(
        self,
        found: Table | bytes,
        report: Report,
        context: Context,
        required: Sequence[str],
        optional: Sequence[str] = (),
    ) -> None:
        super().__init__(found, report, context.options, required, optional)
        self.context = context

    def areas(self, name: str = "area") -> Ints:
        return self.parsed(name, self.context.place)
