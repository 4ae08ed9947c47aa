"""Runs, statements, publication and review for any scheme."""

import market  # noqa: F401 (it serves the old names of this package's modules)
