"""Making a party's workbook once."""

from collections.abc import Callable, Collection, Mapping, Sequence

from formats import pack
from formats.xlsx import Sheet, workbook
from grid import scopes
from grid.models import Installation, User
from market.version import __version__
from settlement.models import Position
from settlement.operations.keeping import keep
from settlement.queries.runs import as_draft, positions_of, visible_runs
from settlement.rules.workbooks import SUMMARY, Rows, annex_sheet, summary_sheet

Sheets = Mapping[str, tuple[Sequence[str], Rows]]
_sources: list[Callable[[Position, User], Sheets]] = []

_NOTES = (
    ("Signs", "A positive amount is paid to the party. Export is positive."),
    ("Times", "Market time is CET or CEST. An hour repeats in October: its zone tells which."),
    ("Rounding", "Totals and lines are rounded by largest remainder, so that they add up."),
    ("", "That rests on all parties' amounts, so its cent is a number here, and no formula."),
)


def register(source: Callable[[Position, User], Sheets]) -> None:
    """Let an app add small sheets of its own, with what the reader may see."""
    _sources.append(source)


def kept_party_workbook(
    position: Position, reader: User, token_scopes: Collection[str] = (scopes.ALL,)
) -> tuple[str, bytes]:
    """Return the name and content, with what the reader and its token may see."""
    run = position.run
    added = {
        name: sheet
        for source in _sources
        if not scopes.lacking(token_scopes, scopes.area_of(source.__module__), writes=False)
        for name, sheet in source(position, reader).items()
    }
    with_workings = visible_runs(reader).filter(pk=run.pk).exists()
    about = (__version__, position.pk, run.state, with_workings, added)
    file = keep(
        run,
        f"{pack.sha256(repr(about).encode())}.xlsx",
        lambda: [_party_workbook(position, added, with_workings=with_workings)],
    )
    return f"{run.file_stem}-{position.party.code}.xlsx", b"".join(file.parts())


def _party_workbook(position: Position, added: Sheets, *, with_workings: bool) -> bytes:
    run, draft = position.run, as_draft(position)
    workings = run.scheme.workings(position) if with_workings else None
    corrected = None
    if run.corrects:
        before = positions_of(run.corrects).filter(party=position.party).first()
        corrected = as_draft(before).lines if before else ()
    about = [
        ("Party", f"{position.party.code} {position.party.name}".strip()),
        ("Run", f"{run.scheme.title}, {run.month.name}, run {run.number}"),
        ("State", run.get_state_display()),
        *[("Demonstration", "All figures are made up.")] * Installation.is_demonstration(),
        *_NOTES,
        *(workings.notes if workings else ()),
    ]
    title = f"{draft.party}, {run.scheme.title}, {run.month.name}"
    sheets: dict[str, Sheet] = {
        SUMMARY: summary_sheet(title, draft, workings, corrected),
        **added,
        "Annex": annex_sheet(draft, run.scheme.itemised_by),
        **(workings.sheets if workings else {}),
        "About": (("What", "Value"), about),
    }
    return workbook(sheets, real_dates=True)
