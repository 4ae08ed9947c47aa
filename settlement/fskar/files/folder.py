"""FSkar's input folder, read as an edition of the rules reads it."""

from pathlib import Path

from formats.folder import read_folder
from formats.kinds import KINDS
from formats.reading import Reading
from reconciliation.rules.inputs import REGISTRY_FILES, REQUIRED_FILES


def read_input_folder(folder: Path, edition: int) -> dict[str, Reading]:
    """Read the files that a settlement rests on. Raises ReadError.

    Edition 1 knew no tie-line, no zone's weight and no border without a line, and left their
    files and columns unread. From the same inputs, both editions give the same figures.
    """
    return read_folder(
        folder,
        required=REQUIRED_FILES,
        kinds=[*REGISTRY_FILES, *KINDS],
        knows_tie_lines=edition > 1,
    )
