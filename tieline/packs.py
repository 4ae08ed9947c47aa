"""Verifying the packs of every scheme."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from formats import pack
from formats.reading import ReadError
from settlement.rules import verifying

if TYPE_CHECKING:
    from settlement.models import Run


def verify_pack(files: Mapping[str, bytes], manifest_sha256: str = "") -> verifying.Verdict:
    """Needs no Django. Raises ReadError."""
    verdict, digest = verifying.verify(files), pack.sha256(files[pack.MANIFEST])
    if manifest_sha256 and "".join(manifest_sha256.lower().split()) != digest:
        verdict.faults.append([f"{pack.MANIFEST}: its hash is {digest}, not the one given"])
    return verdict


def published_faults(run: "Run") -> list[str]:
    """What is wrong with a published run's stored pack: its hashes, figures, or totals."""
    from settlement.queries.reviews import totals_of
    from settlement.queries.runs import stored_pack

    try:
        files = stored_pack(run).beside_manifest()
        verdict = verify_pack(files, run.publication.manifest_sha256)
        faults = [line for lines in verdict.faults for line in lines]
        return faults or list(verifying.total_faults(files, totals_of(run)))
    except ReadError as error:
        return str(error).splitlines()
