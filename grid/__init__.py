"""The registry, people and their roles, the audit trail, stored files and outgoing mail."""

import market  # noqa: F401 (it serves the old names of this package's modules)
