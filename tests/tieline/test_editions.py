"""A corrected rule is a new edition, and old bills still verify by the old one."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest

from afrr.rules.inputs import Inputs as AfrrInputs
from capacity.rules.money_days import MoneyDay
from formats import pack
from formats.command_line import write_files
from governance.rules import statement
from grid.acts import Act
from grid.models import User
from market.errors import RefusedError
from market.schemes import declarations
from settlement.fskar.rules import results
from settlement.models import Run
from settlement.operations import publishing, reviews, runs
from settlement.queries.previews import Question
from settlement.queries.reviews import compare, totals_of
from settlement.queries.runs import evidence
from tests.support import cli, world
from tests.support.world import MARCH, NOW, SYSTEM
from tests.upgrades import sample
from tieline import audit
from tieline.packs import verify_pack

CORRECTION = "It is rounded in another way."
# By scheme: the newest edition that the program has. The tests add the one after it.
NEWEST = {code: scheme.newest_edition for code, scheme in declarations().items()}


@pytest.fixture
def release_next_editions(monkeypatch):
    """Gives every scheme one more edition, each with one rule that asks for the edition."""
    prices, shares, split = results.settlement_prices, AfrrInputs.shares_of, statement.split
    make_money_day = MoneyDay.__init__

    def prices_in_whole_euros(inputs, layout, volumes):
        found = prices(inputs, layout, volumes)
        rounded = replace(found, reference_cents=found.reference_cents // 100 * 100)
        return rounded if layout.edition > NEWEST["fskar"] else found

    def shares_halved(inputs, period):
        return shares(inputs, period) // (2 if inputs.edition > NEWEST["afrr"] else 1)

    def day_ahead_prices_doubled(self, cleared, prices_cents, repayments, edition):
        scaled = {zone: [each * 512 for each in own] for zone, own in prices_cents.items()}
        make_money_day(self, cleared, prices_cents, repayments, edition)
        if edition > NEWEST["capacity"]:
            vars(self)["totals"] = MoneyDay(cleared, scaled, repayments, edition - 1).totals

    def split_by_equal_consumption(amount_cents, kind, region, members, edition):
        if edition > NEWEST["costs"]:
            members = [replace(each, consumption_mwh=Decimal(1)) for each in members]
        return split(amount_cents, kind, region, members)

    def release():
        for scheme in declarations().values():
            monkeypatch.setitem(vars(scheme), "editions", (*scheme.editions, CORRECTION))
        monkeypatch.setattr(results, "settlement_prices", prices_in_whole_euros)
        monkeypatch.setattr(AfrrInputs, "shares_of", shares_halved)
        monkeypatch.setattr(MoneyDay, "__init__", day_ahead_prices_doubled)
        monkeypatch.setattr(statement, "split", split_by_equal_consumption)

    return release


def correct(run, question, operator):
    review = reviews.ask(run, question, reason="It is wrong.", act=operator)
    reviews.accept(review, text="So it is.", act=operator)
    return world.publish(
        runs.finish(runs.start_run(run.scheme_code, run.month, act=SYSTEM), act=SYSTEM)
    )


def test_old_and_new_packs_of_every_scheme_verify(db, clock, release_next_editions):
    sample.fill()
    release_next_editions()
    operator = Act(User.objects.filter(role="operator").first(), NOW)
    for code in declarations():
        old = Run.objects.filter(scheme_code=code, state="published").first()
        new = correct(old, Question("calculation", old.month.start, old.month.end), operator)
        for run, edition in ((old, NEWEST[code]), (new, NEWEST[code] + 1)):
            verdict = verify_pack(evidence(run))
            assert (run.edition, verdict.edition, verdict.faults) == (edition, edition, []), code
        changes, found = compare(old, new)
        assert changes == []
        assert any(each.rules_eur for each in found), code
        assert all(each.rules_eur == each.difference_eur for each in found), code
        assert not any(each.volumes_eur or each.price_eur for each in found), code
    assert next(check for check in audit.checks() if check.name == "runs").faults() == []


def test_a_correction_shows_apart_what_its_values_and_the_changed_rule_moved(
    published, clock, act, signed_in, api, release_next_editions
):
    release_next_editions()
    question = Question("meters/FR/BE", MARCH.start, MARCH.end, "12.5")
    new = correct(published, question, act("operator"))
    previewed = new.answers.get().proposal.totals_eur
    found = compare(published, new)[1]
    assert {e.party: e.after_eur - e.rules_eur for e in found} == previewed != totals_of(new)
    assert all(abs(each.rounding_eur) * 100 <= 2 for each in found)
    assert sum(each.rules_eur for each in found) == 0

    page = signed_in("fr-analyst").get(f"/runs/{new.pk}/compare/").text
    assert "From the changed rules" in page
    assert f"Edition {NEWEST['fskar'] + 1}: {CORRECTION}" in page
    reply = api("fr-analyst").get(f"/api/v1/runs/{new.pk}/comparison/").json()
    assert [each["rules_eur"] for each in reply["parties"]] == [str(e.rules_eur) for e in found]
    period = signed_in("fr-analyst").get(f"/runs/{published.pk}/days/2025-03-04/10/").text
    assert "does not reproduce" not in period


def test_a_draft_of_an_outdated_edition_is_not_published(draft, release_next_editions):
    release_next_editions()
    with pytest.raises(RefusedError, match=f"follows edition {NEWEST['fskar']} of the rules"):
        publishing.publish(draft, act=SYSTEM)


def test_compute_takes_the_newest_edition_unless_told(tmp_path, release_next_editions):
    def totals(*options):
        done = cli.invoke("compute", "fskar", tmp_path / "in", tmp_path / "out", *options)
        assert done.exit_code == 0, done.output
        return cli.rows(tmp_path / "out/totals.csv")

    world.write(tmp_path / "in", world.inputs().files())
    first = totals()
    release_next_editions()
    newest = NEWEST["fskar"]
    assert totals("--edition", newest) == first != totals() == totals("--edition", newest + 1)


@pytest.mark.parametrize("job", ["fskar", "afrr", "capacity", "forecast", "vote", "costs"])
@pytest.mark.parametrize(("edition", "said"), [(99, "needs a newer Tieline"), (0, "x>=1")])
def test_every_job_refuses_an_edition_that_it_lacks(job, edition, said, tmp_path):
    refused = cli.invoke("compute", job, tmp_path, tmp_path / "out", "--edition", edition)
    assert refused.exit_code == 2
    assert said in refused.stderr
    assert not (tmp_path / "out").exists()


def test_a_pack_of_a_later_edition_asks_for_a_newer_tieline_and_lists_no_fault(published, tmp_path):
    files = {name: each for name, each in evidence(published).items() if name != pack.MANIFEST}
    about = json.loads(files["run.json"])
    for edition, said in ((99, "this pack needs a newer Tieline"), ("1", "a whole number")):
        files["run.json"] = json.dumps(about | {"edition": edition}).encode()
        write_files(tmp_path, pack.with_manifest(files))
        refused = cli.invoke("verify", tmp_path)
        assert refused.exit_code == 1
        assert said in refused.output
        assert len(refused.output.splitlines()) <= 2


def test_a_pack_holds_only_the_parameters_of_its_own_scheme(imported):
    values = {"ramp_minutes": "8", "vat_percent": "19", "afrr_cycle_seconds": "2"}
    lines = [f"{name},2025-01-01T00:00Z,{value}" for name, value in values.items()]
    world.import_files({"parameters.csv": "\n".join(["name,valid_from,value", *lines])})
    packed = evidence(world.settle())["in/parameters.csv"].decode()
    assert [name for name in values if name in packed] == ["ramp_minutes"]
