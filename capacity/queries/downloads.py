"""A run's files."""

from capacity.files.evidence import AUCTION_ABOUT, about_auction
from capacity.files.folder import auction_files
from capacity.files.outputs import outcome_files
from capacity.files.platform import platform_files
from capacity.models import Clearing, ClearingState, RaiseNotice
from capacity.queries.days import usage_of
from capacity.queries.results import Shown
from capacity.queries.visible import sees_bids_of
from formats import pack
from grid.models import User

FORMS = ("auction", "afrr", "notice")


def auction_folder(clearing: Clearing, user: User | None) -> dict[str, bytes]:
    """`in/` for `tieline compute capacity`, and `out/` if the run has a result."""
    auction = Shown(clearing, user).auction
    files = {f"in/{name}": content for name, content in auction_files(auction).items()}
    files[AUCTION_ABOUT] = about_auction(auction)
    if clearing.has_result:
        results = outcome_files(auction, clearing.outcome)
        files |= {f"out/{name}": content for name, content in results.items()}
    return files


def afrr_folder(clearing: Clearing) -> dict[str, bytes]:
    return platform_files(clearing.terms, usage_of(clearing))


def run_file(clearing: Clearing, form: str, user: User) -> tuple[str, bytes] | None:
    """A name and a ZIP, or None if the run has no such file."""
    name = f"capacity-{clearing.day}-{form}.zip"
    if form == "auction" and sees_bids_of(clearing, user):
        return name, pack.zipped(auction_folder(clearing, user))
    if form == "afrr" and clearing.state == ClearingState.PUBLISHED:
        return name, pack.zipped(afrr_folder(clearing))
    if form == "notice" and (notice := RaiseNotice.objects.filter(clearing=clearing).first()):
        return name, notice.file.read()
    return None
