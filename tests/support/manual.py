import re
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"


def program(page, name):
    """The text of the Python block whose first line is a comment that starts with this name."""
    return re.search(rf"```python\n(# {re.escape(name)}.*?)```", (DOCS / page).read_text(), re.S)[1]
