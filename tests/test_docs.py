"""The manual points only at what exists."""

import re
from pathlib import Path
from urllib.parse import unquote

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def prose_of(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.+)", prose_of(page))
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


def is_there(reference):
    path, _, name = reference.partition("::")
    if not (name and (ROOT / path).is_file()):
        return (ROOT / path).exists()
    return bool(re.search(rf"(?m)^(def|class) {re.escape(name)}\b", (ROOT / path).read_text()))


def test_every_file_and_test_that_an_article_names_exists():
    named = [
        (page.name, reference)
        for page in (ROOT / "docs/articles").glob("*.md")
        for reference in re.findall(r"`(\w[\w/]*(?:\.py(?:::\w+)?|\.md|\.html|/))`", prose_of(page))
    ]
    assert len(named) > 50
    assert [each for each in named if not is_there(each[1])] == []


def test_every_relative_link_resolves():
    broken = []
    for page in PAGES:
        for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose_of(page)):
            path, _, anchor = unquote(link).partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.relative_to(ROOT)}: {link}")
    assert broken == []
