"""Making a run's workbook and ENTSO-E documents once."""

from django.conf import settings

from formats import pack
from grid.models import Area, Party, User
from market.version import __version__
from settlement.fskar.queries.downloads import results_documents, results_workbook
from settlement.models import Run
from settlement.operations.keeping import keep


def kept_workbook(run: Run) -> bytes:
    """Return the workbook. It names the run's state, so publishing makes a new one."""
    name = f"{run.state}-{__version__}.xlsx"
    return b"".join(keep(run, name, lambda: [results_workbook(run)]).parts())


def kept_documents(run: Run, reader: User) -> bytes:
    """Return the documents, made again for another receiver, or when an EIC code has changed."""
    codes = [list(each.objects.order_by("id").values_list("code", "eic")) for each in (Area, Party)]
    about = (__version__, settings.ENTITY_EIC, reader.tso and reader.tso.eic, codes)
    name = f"{pack.sha256(repr(about).encode())}.zip"
    return b"".join(keep(run, name, lambda: [results_documents(run, reader)]).parts())
