"""Reading a workbook as it is stored, or after LibreOffice has calculated it."""

import io
import re
import shutil
import subprocess
import zipfile

from python_calamine import CalamineWorkbook


def sheets_of(content):
    """Return each sheet's rows, as dictionaries by the titles of its columns."""
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}
    for name in book.sheet_names:
        header, *rows = book.get_sheet_by_name(name).to_python()
        sheets[name] = [dict(zip(header, row, strict=True)) for row in rows]
    return sheets


def _without_results(content):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(out := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v>[^<]*</v>", b"</f>", old.read(name)))
    return out.getvalue()


def recalculated(contents, folder):
    """Remove the results that we stored beside the formulas, and let LibreOffice find them."""
    program = shutil.which("soffice")
    assert program, "LibreOffice Calc is not installed. Run `make test-all`."
    paths = [folder / f"{n}.xlsx" for n in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(_without_results(content))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    options = ["--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run(
        [program, profile, *options, *paths], check=True, capture_output=True, timeout=600
    )
    return [sheets_of((folder / "out" / path.name).read_bytes()) for path in paths]


def differences(stored, calculated):
    """List the cells that differ by more than a float's noise, which is far below 0.00001."""
    return [
        (name, n, title, value, other[title])
        for name, rows in stored.items()
        for n, (row, other) in enumerate(zip(rows, calculated[name], strict=True), start=2)
        for title, value in row.items()
        if value != other[title] and not _is_close(value, other[title])
    ]


def _is_close(one, other):
    return all(isinstance(e, int | float) for e in (one, other)) and abs(one - other) < 1e-7
