"""A grid with tie-lines, several zones and a border with no line, from import to correction."""

from decimal import Decimal

import pytest

from formats.reading import Source
from market.time import PERIOD, Month, iso_period, start_of
from settlement.fskar.declaration import DECLARATION
from settlement.fskar.files.evidence import meter_differences
from settlement.fskar.operations.preliminary import make_preliminary
from settlement.fskar.rules.results import settle
from settlement.models import Run
from settlement.operations import reviews
from settlement.queries.checks import check_of
from settlement.queries.previews import Question
from settlement.queries.reviews import compare, totals_of
from settlement.queries.runs import evidence
from settlement.rules.result_files import rows_of
from tests.support import cli, shapes, world
from tests.support.replaying import replayed
from tests.support.shapes import START
from tests.support.world import MARCH, SYSTEM
from tieline.packs import verify_pack


@pytest.fixture
def run(db, clock):
    def fill():
        world.import_files(shapes.files())
        world.publish(world.settle())

    replayed("published with lines", fill)
    return Run.objects.get()


def corrected(run, question, operator):
    reviews.accept(
        reviews.ask(run, question, reason="Wrong.", act=operator), text="Yes.", act=operator
    )
    new = world.publish(world.settle())
    assert verify_pack(evidence(new)).faults == []
    return new


def typed(run, subject):
    return Decimal(run.scheme.reviewer.typed(run, subject, range(START, START + 1)))


def test_a_stored_run_is_that_of_compute_and_its_pack_holds_the_grid(run, signed_in):
    files = evidence(run)
    verdict = verify_pack(files)
    assert (verdict.faults, verdict.notes, verdict.edition) == ([], [], 2)
    for name, content in settle(shapes.inputs(), verdict.results.layout.periods).files().items():
        assert files[f"out/{name}"] == content
    preliminary = make_preliminary(MARCH, act=SYSTEM).positions_json
    assert {e["party"]: Decimal(e["amount_eur"]) for e in preliminary} == totals_of(run)

    total, east = typed(run, "meters/BE/FR"), typed(run, "meters/BE/FR/East")
    assert meter_differences(verdict, Source("own", shapes.meters({"": [total]}))) == (1, [])
    found = meter_differences(verdict, Source("own", shapes.meters({"East": [east + 1]})))[1]
    assert found[0][0].startswith("BE→FR line East at")
    assert found[1][0].startswith("with your values")

    page = signed_in("be-analyst").get(f"/runs/{run.pk}/parties/BE/2025-03-10/1/").text
    for said in ("Metered on 2 tie-lines", "West/2", "no line in service", "by the weights of CH"):
        assert said in page


def test_a_review_corrects_a_line_and_then_the_total_in_place_of_the_lines(run, act):
    when, operator = (start_of(START), start_of(START) + PERIOD), act("operator")
    total, line = typed(run, "meters/FR/BE"), "meters/FR/BE/West/2"
    second = corrected(run, Question(line, *when, str(typed(run, line) + 7)), operator)
    assert typed(second, "meters/FR/BE") == total + 7
    assert [each.name for each in compare(run, second)[0]] == ["Meter values, BE→FR line West/2"]
    third = corrected(second, Question("meters/FR/BE", *when, str(total)), operator)
    assert totals_of(third) == totals_of(run) != totals_of(second)
    assert third.scheme.changes_since(third) == []


def test_a_month_of_edition_1_is_corrected_with_lines_and_weights(db, clock, act, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(vars(DECLARATION), "editions", DECLARATION.editions[:1])
        world.import_files(world.files())
        old = world.publish(world.settle())
    world.import_files(shapes.files())
    world.import_files({"meters.csv": shapes.meters({"East": [50], "West/2": [50]})})
    new = corrected(old, Question("late", MARCH.start, MARCH.end), act("operator"))
    assert (old.edition, new.edition, typed(new, "meters/BE/FR")) == (1, 2, 100)
    changes, found = compare(old, new)
    assert {"Zone weights, CH", "Tie-line, BE→FR line East"} <= {each.name for each in changes}
    assert any(each.difference_eur for each in found)
    assert not any(each.rules_eur for each in found)
    verdict = verify_pack(evidence(old))
    assert (verdict.faults, verdict.notes) == ([], [])


def test_a_new_line_or_weight_says_that_it_reaches_the_published_month(run):
    for name, text in (
        ("tie_lines.csv", "area,neighbour,tie_line,valid_from\nBE,FR,North,2025-03-20\n"),
        ("zone_weights.csv", "area,bidding_zone,weight,valid_from\nBE,FR,1,2025-03-20\n"),
    ):
        assert "reaches published results" in world.import_files({name: text}).notes[-1]


def test_a_draft_shows_each_fallback_and_each_zone_that_lacks_a_price(db, clock, signed_in):
    start, end = iso_period(START), iso_period(START + 2)
    weights = f"CH,CH,1,,\nCH,Nowhere,1,,\nDE-TBW,Nowhere,1,{start},{end}\n"
    header = "area,bidding_zone,weight,valid_from,valid_to\n"
    world.import_files(world.files() | {"zone_weights.csv": header + weights})
    draft = world.settle()
    listed = rows_of(evidence(draft)["out/fallbacks.csv"])
    assert listed == [{"start": iso_period(START + n), "area": "DE-TBW"} for n in (0, 1)]
    warned = [each.text for each in check_of(draft).warnings if each.kind == "fallback_price"]
    assert sorted(text.split("block ")[1].split()[0] for text in warned) == ["CH", "DE_DK1_LU"]
    table = signed_in("operator").get(f"{draft.get_absolute_url()}?download=fallbacks").text
    assert table.splitlines()[1] == f"DE-TBW,{start},{end},2"


def _padded_to_its_month(folder):
    """A run needs a whole month. Outside the case's hour, all flows are as scheduled."""
    files = {path.name: path.read_text() for path in folder.iterdir()}
    month = Month(2025, 1).periods
    times = [iso_period(period) for period in range(month.start - 1, month.stop + 1)]
    scheduled = {row["start"] for row in cli.rows(folder / "schedules.csv")}
    rest = [time for time in times[1:-1] if not time.startswith("2025-01-15T09")]
    added = {
        "frequency.csv": (rest, ["0"]),
        "meters.csv": (rest, ["N1,S,East,0", "N1,S,West,0", "N1,N2,,0"]),
        "schedules.csv": (sorted({*times} - scheduled), ["N1,S,0", "N1,N2,0", "N2,S,0"]),
    }
    for name, (starts, rows) in added.items():
        files[name] += "".join(f"{start},{row}\n" for start in starts for row in rows)
    for span in (f"{times[1]},2025-01-15T09:00Z", f"2025-01-15T10:00Z,{times[-1]}"):
        files["day_ahead_prices.csv"] += "".join(f"{span},Z{n},0\n" for n in range(1, 5))
    return files


@world.needs_shared
def test_the_shared_case_is_exact_through_the_database(db, clock):
    case = world.SHARED / "cases/fskar-shapes"
    world.import_files(_padded_to_its_month(case / "in"))
    files = evidence(world.settle(Month(2025, 1)))
    assert verify_pack(files).faults == []
    for path in (case / "expected").iterdir():
        expected = cli.rows(path)
        found = [
            {name: row[name] for name in expected[0]}
            for row in rows_of(files[f"out/{path.name}"])
            if "start" not in row or row["start"].startswith("2025-01-15T09")
        ]
        assert found == expected
