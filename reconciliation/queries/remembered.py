"""The choices with which a sender last had a file with the same header read."""

import hashlib
import re

from formats.reading import Reading
from grid.mistakes import not_taken_back
from grid.models import Tso
from reconciliation.models import Channel, Submission


def header_hash(reading: Reading) -> str:
    """Name a table's header. Letters beyond ASCII vary with the encoding, and are left out."""
    names = dict.fromkeys(re.sub(r"[^!-~]", "", each.name).lower() for each in reading.columns)
    return hashlib.sha256("\n".join(names).encode()).hexdigest() if names else ""


def last_with_header(reading: Reading, sender: Tso | None) -> Submission | None:
    """Find the last such file that was accepted on the page. Its options are the choices."""
    if not (header := header_hash(reading)):
        return None
    same = Submission.objects.filter(sender=sender, kind=reading.kind, header_hash=header)
    return not_taken_back(same.filter(channel=Channel.PAGE, faults=[])).first()
