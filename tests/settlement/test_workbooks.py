"""A party's FSkar workbook. The slow tests let LibreOffice calculate every formula."""

import io
import random
from datetime import date, datetime

import openpyxl
import pytest

from formats.xlsx import workbook
from reconciliation.rules.inputs import Inputs
from settlement.fskar.files.folder import read_input_folder
from settlement.fskar.files.workbook import workings
from settlement.fskar.rules.results import settle
from settlement.models import Run
from settlement.rules.workbooks import SUMMARY, summary_sheet
from tests.invoicing.helpers import documents, publish
from tests.settlement.rules.test_against_the_plain_model import A_FEW_HOURS, AUTUMN, SPRING
from tests.settlement.test_reviews import question
from tests.settlement.test_shapes import corrected
from tests.support import model, shapes, world
from tests.support.spreadsheets import differences, recalculated, sheets_of


def random_inputs(seed, when, folder):
    """With HVDC links, virtual tie-lines, splits, new parameters and areas that change party."""
    files = model.random_files(random.Random(seed), *when)
    world.write(folder, {f"{name}.csv": model.as_csv(rows) for name, rows in files.items()})
    return Inputs.from_readings(read_input_folder(folder, 2))


def books_of(inputs):
    """Yield each party's position, and its workbook."""
    results = settle(inputs, inputs.metered_periods())
    for position in results.positions:
        found = workings(inputs, results, position.party)
        sheets = {SUMMARY: summary_sheet("Line", position, found), **found.sheets}
        yield position, workbook(sheets, real_dates=True)


def test_times_are_dates_in_market_time_and_the_repeated_hour_is_told_apart(tmp_path):
    def at(clock):
        return datetime.fromisoformat(f"2025-10-26 {clock}")

    _, content = next(books_of(random_inputs(1, AUTUMN, tmp_path)))
    prices = sheets_of(content)["Prices"]
    assert len(prices) == 100
    assert [tuple(prices[n].values())[:3] for n in (9, 13)] == [
        (at("02:15"), "CEST", at("00:15")),
        (at("02:15"), "CET", at("01:15")),
    ]


def test_a_workbook_has_only_the_partys_own_borders_and_their_lines():
    books = {position.party: content for position, content in books_of(shapes.inputs(1))}
    sheets = sheets_of(books["BE"])
    assert {row["Area"] for row in sheets["Periods"]} == {"BE"}
    titles = list(sheets["Meters"][0])[3:]
    assert all(title.startswith("BE to ") for title in titles)
    assert {"BE to FR, East, MWh", "BE to FR, metered, MWh"} < set(titles)
    assert len(sheets["Schedules"]) == len(sheets["Meters"]) + 2
    assert all(abs(row["Rounding, EUR"]) <= 0.01 for row in sheets[SUMMARY][1:])


def test_a_correction_shows_what_it_invoices_and_a_delegate_gets_no_workings(
    imported, signed_in, api, monkeypatch
):
    publish(BE="-100", FR="100")
    run = publish(BE="-70.07", FR="70.07")
    monkeypatch.setattr(type(run.scheme), "workings", lambda *_: None)  # these runs have no inputs
    position = run.statement.positions.get(party__code="BE")
    address = f"/api/v1/statements/{position.pk}/xlsx/"
    content = api("be-analyst").get(address).content
    sheets = sheets_of(content)
    total = sheets[SUMMARY][0]
    assert [total[f"{t}, EUR"] for t in ("Amount", "Invoiced for the correction")] == [
        -70.07,
        29.93,
    ]
    assert [(e["Issued"], e["Net, EUR"], e["Total, EUR"]) for e in sheets["Invoices"]] == [
        (date(2025, 4, 10), -100, -121),
        (date(2025, 4, 10), 29.93, 36.22),
    ]
    net = openpyxl.load_workbook(io.BytesIO(content))["Invoices"]["F3"].value
    assert net == "=ROUND(Summary!E2-SUM(F2:F2),2)"
    for client in (api("fr-analyst"), api("be-analyst", ["settlement:read"])):
        assert "Invoices" not in sheets_of(client.get(address).content)

    monkeypatch.undo()
    delegate, page = signed_in("be-delegate"), f"/runs/{run.pk}/parties/%s/workbook/"
    assert list(sheets_of(delegate.get(page % "BE").content)) == [SUMMARY, "Annex", "About"]
    assert (
        delegate.get(page % "FR").status_code == api("fr-delegate").get(address).status_code == 404
    )


@pytest.mark.slow
def test_libreoffice_finds_every_figure_on_random_grids(tmp_path):
    whens = [AUTUMN, SPRING, *[A_FEW_HOURS] * 4]
    grids = [random_inputs(n, when, tmp_path / f"in{n}") for n, when in enumerate(whens)]
    positions, contents = zip(*(book for each in grids for book in books_of(each)), strict=True)
    for position, content, sheets in zip(
        positions, contents, recalculated(contents, tmp_path), strict=True
    ):
        assert differences(sheets_of(content), sheets) == []
        assert sheets[SUMMARY][0]["Amount, EUR"] == float(position.amount_eur)
    assert any(
        row["Deviation on HVDC links, MWh"] for e in contents for row in sheets_of(e)["Periods"]
    )


@pytest.mark.slow
def test_libreoffice_arrives_at_the_invoice_of_a_corrected_month(
    db, clock, act, signed_in, tmp_path
):
    world.import_files(shapes.files())
    world.publish(world.settle())
    run = corrected(Run.objects.get(), question("schedules/FR/BE", "1234.567"), act("operator"))
    content = signed_in("be-analyst").get(f"/runs/{run.pk}/parties/BE/workbook/").content
    book = openpyxl.load_workbook(io.BytesIO(content))
    (column,) = [e.column for e in book["Meters"][1] if e.value == "BE to FR, East, MWh"]
    book["Meters"].cell(2, column).value += 100
    book.save(changed := io.BytesIO())

    sheets, with_more_export = recalculated([content, changed.getvalue()], tmp_path)
    assert differences(sheets_of(content), sheets) == []
    assert [(row["Net, EUR"], row["Total, EUR"]) for row in sheets["Invoices"]] == [
        (float(each.net_eur), float(each.gross_eur)) for each in documents("BE")
    ]
    assert len(sheets["Invoices"]) > 1
    assert with_more_export[SUMMARY][0]["Amount less published, EUR"] == pytest.approx(
        100 * sheets["Prices"][0]["Price, EUR/MWh"], abs=0.011
    )
