"""A new scheme takes one line outside its own package."""

import sys
from pathlib import Path

from tests.support import cli

ROOT = Path(__file__).parents[2]
THE_ONE_LINE = {"TIELINE_SCHEMES": "tests.toy"}


def test_a_toy_scheme_is_computed_published_reviewed_invoiced_and_verified(
    empty_database, tmp_path
):
    def run(*arguments, **options):
        variables = THE_ONE_LINE | empty_database | {"PYTHONPATH": str(ROOT)}
        return cli.run(tmp_path / "home", *arguments, variables=variables, **options)

    run("-m", "tests.tieline.toy_story", tmp_path, program=sys.executable)
    for pack, edition in (("first", 1), ("second", 2)):
        assert f"follows edition {edition}" in run("verify", tmp_path / pack).stdout
    run("compute", "toy", tmp_path / "first/in", tmp_path / "out", "--edition", "1")
    assert cli.rows(tmp_path / "out/totals.csv") == cli.rows(tmp_path / "first/out/totals.csv")
    assert "needs a newer Tieline" in cli.invoke("verify", tmp_path / "first").stderr
