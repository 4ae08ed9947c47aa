"""The list of a scheme's uploads, from which one is taken back."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from grid.acts import Act
from grid.mistakes import with_marks
from grid.views.taking_back import take_back_cells
from web.tables import Column, Table, paged


def uploads_table(request: HttpRequest, uploads: QuerySet[Any]) -> Table:
    shown = paged(request, with_marks(uploads).select_related("tso", "user"))
    marks = take_back_cells(shown, Act.of(request))
    rows = [
        [
            f"No. {each.pk}",
            each.at,
            each.sender,
            each.user.username if each.user else "",
            each.kind.replace("_", " ").capitalize(),
            each.name,
            marks[each.pk],
        ]
        for each in shown
    ]
    titles = ("Upload", "Received", "Sender", "Person", "Holds", "File", "Mistake")
    empty = "Nothing has been sent. Each file, and each value that is typed in, is listed here."
    return Table("uploads", list(map(Column, titles)), rows, empty=empty, page=shown)
