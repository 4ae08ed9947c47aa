"""The project: its settings, URLs and command."""

import market  # noqa: F401 (it serves the old names of this package's modules)
