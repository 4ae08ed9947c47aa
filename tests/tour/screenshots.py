"""The manual's pictures, each reached by the links that a user would follow."""

import io
import subprocess
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parents[2] / "docs"
_SIZE = {"width": 1120, "height": 640}
_RESULT = ("text=Months", "tr:has-text('FSkar'):has-text('Published') a", "text=Your result, as")
_SHOTS = {
    "operator-first": ("operator",),
    "operator-data": ("operator", "nav >> text=Data"),
    "operator-payments": ("operator", "text=Payments to assign"),
    "analyst-case": ("fr-analyst", "text=Open case"),
    "analyst-result": ("fr-analyst", *_RESULT),
    "analyst-period": ("fr-analyst", *_RESULT, "#days a", "table a >> nth=40"),
    "delegate-motion": ("fr-delegate", "text=A second data centre"),
    "delegate-costs": ("fr-delegate", "nav >> text=Governance", "nav >> text=Costs"),
    "auditor-trail": ("auditor", "nav >> text=/^Audit$/"),
    "auditor-ledger": ("auditor", "nav >> text=Invoices", "nav >> text=Ledger"),
    "administrator-people": ("fr-admin", "nav >> text=fr-admin", "nav >> text=People"),
    "administrator-invite": (
        *("fr-admin", "nav >> text=fr-admin", "nav >> text=People"),
        "text=Invite a person",
    ),
}


def _shot(page, links, size=_SIZE):
    """Cut off below the footer."""
    page.set_viewport_size(size)
    page.goto("/")
    for selector in links:
        page.goto(page.locator(selector).first.evaluate("it => it.closest('a').href"))
    footer = page.locator("body > footer").bounding_box()
    image = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    return image.crop((0, 0, size["width"], min(size["height"], round(footer["y"]))))


def _month_and_invoice(page, width=1280, height=860, gap=20):
    month = _shot(page, _RESULT[:-1], {"width": width, "height": height})
    page.get_by_text("Open the invoices").click()
    pdf = page.request.get(page.get_by_role("link", name="PDF").first.get_attribute("href"))
    drawing = ["pdftoppm", "-png", "-singlefile", "-r", "100", "-H", str(height), "-"]
    drawn = subprocess.run(drawing, input=pdf.body(), capture_output=True, check=True).stdout
    invoice = Image.open(io.BytesIO(drawn))
    both = Image.new("RGB", (width + gap + invoice.width, height), "#dde3e9")
    both.paste(month)
    both.paste(invoice, (width + gap, 0))
    return both


def _save(image, path):
    image.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(
        path, optimize=True
    )
    print(f"{path.relative_to(DOCS.parent)}: {path.stat().st_size // 1000} kB")


def remake(open_as):
    pages = {name: open_as(name) for name in {username for username, *_ in _SHOTS.values()}}
    for name, (username, *links) in _SHOTS.items():
        _save(_shot(pages[username], links), DOCS / "guides" / f"{name}.png")
    _save(_month_and_invoice(pages["fr-analyst"]), DOCS / "screenshot.png")
