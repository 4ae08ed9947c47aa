"""A publication's parts as tables, and the whole as a PDF."""

from datetime import datetime

from django.template.loader import render_to_string

from capacity.rules.publications import Content, Part
from grid.models import Installation
from web.pdf import from_html
from web.printing import printed
from web.tables import Column, Table


def table_of(part: Part) -> Table:
    return Table(part.name, [Column(*each) for each in part.columns], part.rows, empty="None.")


def pdf_of(content: Content, made_at: datetime | None) -> bytes:
    """With no time, it is marked as a draft."""
    context = {
        "content": content,
        "parts": [(part, printed(table_of(part))) for part in content.parts],
        "made_at": made_at,
        "is_demonstration": Installation.is_demonstration(),
    }
    return from_html(render_to_string("capacity/publications_pdf.html", context))
