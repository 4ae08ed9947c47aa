"""HTML as PDF/A-3, in the look that all our documents share."""

import threading
from functools import cache
from pathlib import Path
from typing import Any

from formats.checks import without_controls

STYLESHEET = Path(__file__).with_name("document.css")

# Pango's font map is kept from one document to the next, and is not safe for threads.
_one_at_a_time = threading.Lock()


@cache
def _style() -> dict[str, Any]:
    from weasyprint import CSS  # slow to load, and most processes never need it
    from weasyprint.text.fonts import FontConfiguration

    fonts = FontConfiguration()
    return {"font_config": fonts, "stylesheets": [CSS(STYLESHEET, font_config=fonts)]}


def from_html(html: str) -> bytes:
    """It fetches nothing, whatever the text refers to."""
    from weasyprint import HTML
    from weasyprint.urls import URLFetcher

    page = HTML(string=without_controls(html), url_fetcher=URLFetcher(allowed_protocols=()))
    with _one_at_a_time:
        content: bytes = page.write_pdf(pdf_variant="pdf/a-3b", **_style())
    return content
