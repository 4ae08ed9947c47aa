"""Old names of what has moved since a release. They keep working, with a DeprecationWarning.

To move or replace something public, add a row to MOVED. Nothing stays behind in the old place.
"""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

# From an old `module` or `module:attribute` to the new one.
MOVED = {
    "capacity.queries.terms:shown_market": "capacity.queries.terms:Market",
    "grid.attention:daily_source": "grid.attention:source",
    "afrr.views.common:eur": "afrr.rules.amounts:exact_in_eur",
    "capacity.operations.storing:require_sender": "grid.acts:require_sender",
    "capacity.rules.publications:eur": "market.money:eur",
    "capacity.rules.publications:exact_eur": "market.money:exact_eur",
    "capacity.rules.publications:ratio": "market.fixed:ratio",
    "capacity.views.common:eur": "market.money:eur",
    "formats.tables.layout:key_columns": "formats.tables.keys:key_columns",
    "formats.tables.layout:time_columns": "formats.tables.time_columns:time_columns",
    "formats.tables.strands:split_border": "formats.tables.places:split_border",
    "formats.tables.strands:unit_of": "formats.tables.column_units:unit_of",
    "grid.memory": "grid.deprecated",
    "grid.models.changes": "grid.deprecated",
    "grid.models:LastChange": "grid.deprecated:LastChange",
    "reconciliation.queries.completeness:completeness_of": "reconciliation.queries.completeness:Completeness",
    "invoicing.api.payments:PayoutOrderSerializer": "invoicing.api.payouts:PayoutOrderSerializer",
    "invoicing.api.payments:PayoutSerializer": "invoicing.api.payouts:PayoutSerializer",
    "invoicing.api.payments:Payouts": "invoicing.api.payouts:Payouts",
    "invoicing.api.payments:TransferSerializer": "invoicing.api.payouts:TransferSerializer",
    "invoicing.api.payments:Transfers": "invoicing.api.payouts:Transfers",
    "settlement.api.fskar": "settlement.fskar.api.results",
    "settlement.api.preliminary": "settlement.fskar.api.preliminary",
    "settlement.fskar:FSKAR": "settlement.fskar.declaration:FSKAR",
    "settlement.fskar:Fskar": "settlement.fskar.scheme:Fskar",
    "settlement.fskar_reviewer": "settlement.fskar.reviewer",
    "settlement.models.fskar": "settlement.fskar.models",
    "settlement.models.preliminary": "settlement.fskar.models",
    "settlement.models:AmountDay": "settlement.fskar.models:AmountDay",
    "settlement.models:FskarRun": "settlement.fskar.models:FskarRun",
    "settlement.models:Preliminary": "settlement.fskar.models:Preliminary",
    "settlement.models:PriceDay": "settlement.fskar.models:PriceDay",
    "settlement.operations.fskar": "settlement.fskar.operations.settling",
    "settlement.operations.keeping:kept_documents": "settlement.fskar.operations.downloads:kept_documents",
    "settlement.operations.keeping:kept_workbook": "settlement.fskar.operations.downloads:kept_workbook",
    "settlement.operations.preliminary": "settlement.fskar.operations.preliminary",
    "settlement.queries.fskar": "settlement.fskar.queries.results",
    "settlement.queries.fskar_files": "settlement.fskar.queries.downloads",
    "settlement.rules.amounts": "settlement.fskar.rules.amounts",
    "settlement.rules.comparing:periods_that_differ": "settlement.fskar.rules.comparing:periods_that_differ",
    "settlement.rules.comparing:split_by_cause": "settlement.fskar.rules.comparing:split_by_cause",
    "settlement.rules.explaining": "settlement.fskar.rules.explaining",
    "settlement.rules.fskar": "settlement.fskar.rules.results",
    "settlement.rules.prices": "settlement.fskar.rules.prices",
    "settlement.rules.proposals": "settlement.fskar.rules.proposals",
    "settlement.rules.verifying:meter_differences": "settlement.fskar.files.evidence:meter_differences",
    "settlement.tasks:make_preliminaries": "settlement.fskar.tasks:make_preliminaries",
    "settlement.views.fskar": "settlement.fskar.views.periods",
    "settlement.views.fskar_panels": "settlement.fskar.views.panels",
    "settlement.views.preliminary": "settlement.fskar.views.preliminary",
    "tieline.commands.afrr:replay": "afrr.compute:replay",
    "tieline.commands.auction": "capacity.compute",
    "tieline.commands.common:FOLDER": "formats.command_line:FOLDER",
    "tieline.commands.common:OUT_FOLDER": "formats.command_line:OUT_FOLDER",
    "tieline.commands.common:decimal_option": "formats.command_line:decimal_option",
    "tieline.commands.common:encoding_option": "formats.command_line:encoding_option",
    "tieline.commands.common:reading_options": "formats.command_line:reading_options",
    "tieline.commands.common:write_files": "formats.command_line:write_files",
    "tieline.commands.compute:fskar": "settlement.fskar.compute:fskar",
    "tieline.commands.forecast": "capacity.compute",
    "tieline.commands.governance": "governance.compute",
}

# The modules that are still there, and answer for an attribute or a submodule that is not.
_HOSTS = {old.partition(":")[0] if ":" in old else old.rpartition(".")[0] for old in MOVED}


def warn_deprecated(old: str, new: str) -> None:
    """Warn that `old` is now `new`, at the line of the program that used it."""
    frame = sys._getframe(2)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith((__name__, "importlib")):
        frame = frame.f_back
    warnings.warn_explicit(
        f"{old} is deprecated. Use {new}.",
        DeprecationWarning,
        frame.f_code.co_filename,
        frame.f_lineno,
        frame.f_globals.get("__name__"),
        frame.f_globals.setdefault("__warningregistry__", {}),
    )


def _serve_old_attributes(module: ModuleType) -> None:
    def old_attribute(name: str) -> Any:
        if (old := f"{module.__name__}:{name}") in MOVED:
            warn_deprecated(old, MOVED[old])
            return resolve_name(MOVED[old])
        if (old := f"{module.__name__}.{name}") in MOVED:
            return import_module(old)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = old_attribute


class _HostLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        _serve_old_attributes(module)
        super().exec_module(module)


class _MovedModuleLoader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        """Put the new module itself under the old name, so that both share all their state."""
        warn_deprecated(module.__name__, MOVED[module.__name__])
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MOVED:
            return ModuleSpec(name, _MovedModuleLoader())
        if name in _HOSTS and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _HostLoader(name, spec.origin)
            return spec
        return None


def install() -> None:
    """Make the old names importable. `market` does so, and every package imports it."""
    sys.meta_path.insert(0, _Finder())
    for name in _HOSTS & sys.modules.keys():  # those whose import led here
        _serve_old_attributes(sys.modules[name])
