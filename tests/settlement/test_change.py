"""Why a result changed, and the trend: the pages and the API."""

import csv
import html
import re
from datetime import date, timedelta
from decimal import Decimal

import pytest

from afrr.operations import terms
from formats.kinds import KINDS
from grid.models import Area
from grid.operations.registry import set_parameter
from market.time import PERIOD, Month, day_periods, midnight, start_of
from settlement import schemes
from settlement.models import Position
from settlement.operations import reviews, runs
from settlement.queries.previews import Question
from settlement.rules.statements import AnnexRow, LineDraft, PositionDraft
from tests.afrr import conftest as afrr
from tests.capacity import stored
from tests.governance.helpers import Committee, cost
from tests.support import world
from tests.support.world import MARCH, SYSTEM
from tests.toy.scheme import DeskRent

pytestmark = pytest.mark.usefixtures("db", "clock")
FEBRUARY, AREAS = MARCH + -1, ("BE", "FR")
DAYS = (FEBRUARY.last_day, MARCH.first_day)


def settle(scheme, month):
    return runs.finish(runs.start_run(scheme, month, act=SYSTEM), act=SYSTEM)


def position(run, party="FR"):
    return Position.objects.get(statement=run.pk, party__code=party)


def change(client, later, earlier=None):
    """Return the API's reply, having checked that its effects add up."""
    since = f"?since={earlier.pk}" if earlier else ""
    reply = client.get(f"/api/v1/statements/{later.pk}/change/{since}").json()
    before_eur = Decimal(reply["since_amount_eur"] or 0)
    assert sum(effects(reply).values()) == later.amount_eur - before_eur
    assert Decimal(reply["change_eur"]) == later.amount_eur - before_eur
    return reply


def effects(reply):
    return {each["code"]: Decimal(each["amount_eur"]) for each in reply["effects"]}


def rows(client, path, table):
    reply = client.get(f"{path}{'&' if '?' in path else '?'}download={table}")
    return list(csv.DictReader(reply.text.splitlines()))


def links(page, table):
    body = re.search(f'<table id="{table}">.*?</table>', page, re.DOTALL)[0]
    return [html.unescape(each) for each in re.findall('href="(.*?)"', body)]


def import_registry():
    world.import_files({n: e for n, e in world.files().items() if n[: -len(".csv")] not in KINDS})


def two_months_of_fskar():
    world.import_files(world.inputs(FEBRUARY, AREAS).files())
    march = world.inputs(MARCH, AREAS).files()
    world.import_files({name: march[name] for name in march if name != "k_factors.csv"})
    return [world.publish(world.settle(month)) for month in (FEBRUARY, MARCH)]


def two_months_of_afrr():
    import_registry()
    start, end = midnight(DAYS[0]), midnight(DAYS[1] + timedelta(days=1))
    set_parameter(name="afrr_cycle_seconds", value="300", valid_from=start, act=SYSTEM)
    areas = Area.objects.filter(code__in=AREAS)
    for area in areas:
        terms.set_participation(area, platforms="both", first_day=DAYS[0], act=SYSTEM)
    times = [start_of(period) for day in DAYS for period in day_periods(day)]
    afrr.send("bids", [(a, at, a, "up", 200, afrr.PRICES[a]) for at in times for a in AREAS])
    afrr.send("capacity", [(start, end, "FR", "BE", "intraday", 60)])
    cycles = [start + n * afrr.CYCLE for n in range(3 * len(times))]
    demands = [(at, a, n // 5 * (a == "BE")) for n, at in enumerate(cycles) for a in AREAS]
    afrr.send("demands", demands)
    for area in areas:
        terms.set_participation(area, platforms="", first_day=MARCH.days[1], act=SYSTEM)
    return [world.publish(settle("afrr", month)) for month in (FEBRUARY, MARCH)]


def two_months_of_capacity():
    stored.set_up(DAYS[0], MARCH.days[1])
    for day, eur in zip(DAYS, (60, 90), strict=True):
        stored.send_day(day, with_prices=day == DAYS[0])
        stored.clear(day)
        stored.send_prices(day, day, EE=eur)
    return [world.publish(settle("capacity", month)) for month in (FEBRUARY, MARCH)]


def two_months_of_costs():
    committee = Committee()
    committee.adopt(effect=cost())
    committee.adopt(effect=cost("9000.01", incurred_on=date(2025, 3, 15)))
    return [committee.publish(committee.split(month)) for month in (Month(2025, 1), MARCH)]


@pytest.mark.parametrize(
    ("make", "party", "code", "tables"),
    [
        (two_months_of_fskar, "FR", "frequency", ["moved-days", "moved-periods"]),
        (two_months_of_afrr, "FR", "congestion", ["moved-days", "moved-periods"]),
        (two_months_of_capacity, "EE", "compensation", ["moved-days"]),
        (two_months_of_costs, "FR", "establishing_costs", ["moved-costs"]),
    ],
)
def test_every_scheme_says_why_and_opens_to_its_formulas(make, party, code, tables, api, signed_in):
    earlier, later = (position(run, party) for run in make())
    client, browser = api("auditor"), signed_in("auditor")
    reply = change(client, later)
    assert reply["since"] == earlier.pk
    assert code in effects(reply)
    assert "rounding" not in effects(reply)
    page = browser.get(later.get_absolute_url()).text
    assert all(html.escape(sentence) in page for sentence in reply["sentences"])
    for table in (*tables, "figures"):
        assert browser.get(links(page, table)[0]).status_code == 200
    formulas = f"{later.get_absolute_url()}change/"
    listed = [Decimal(row["amount_eur"]) for row in rows(browser, formulas, "effects")]
    assert listed == list(effects(reply).values())
    day_url = links(browser.get(formulas).text, f"workings-{earlier.run.month}")[0]
    assert browser.get(day_url).status_code == 200
    assert "is the first month" in browser.get(earlier.get_absolute_url()).text
    assert effects(change(client, earlier)) == {"new": earlier.amount_eur}
    assert len(rows(browser, f"/trend/?party={party}", "schemes")) >= 2


def test_a_correction_counts_and_each_role_sees_its_part(api, signed_in, act):
    february, march = two_months_of_fskar()
    start = FEBRUARY.start + timedelta(days=3)
    question = Question("meters/FR/BE", start, start + PERIOD, "12.5")
    request = reviews.ask(february, question, reason="Misread.", act=act("fr-analyst"))
    reviews.accept(request, text="Checked.", act=act("operator"))
    corrected, analyst = position(world.settle(FEBRUARY)), api("fr-analyst")
    path = f"/api/v1/statements/{position(march).pk}/change/"
    assert change(api("operator"), position(march))["since"] == position(february).pk
    assert analyst.get(f"{path}?since={corrected.pk}").status_code == 404
    world.publish(corrected.run)
    reply = change(analyst, position(march))
    assert reply["since"] == corrected.pk
    export_mwh, export_eur, import_mwh, import_eur = (
        Decimal(each["value"]) for each in reply["figures"][:4]
    )
    lines = position(march).lines.exclude(code="ramping")
    assert export_mwh - import_mwh == sum(line.quantity_mwh for line in lines)
    rest_eur = export_mwh * export_eur - import_mwh * import_eur - position(march).amount_eur
    assert abs(rest_eur) < (export_mwh + import_mwh) / 200  # the mean prices are rounded
    again = change(analyst, corrected, position(february))
    assert effects(again)["frequency"] == 0
    assert "February 2025, run 1" in again["sentences"][0]
    for since in (position(february, "BE").pk, "x", "-1"):
        assert analyst.get(f"{path}?since={since}").status_code == 400
    assert analyst.get(f"{path}?since={10**30}").status_code == 404

    seen = change(api("fr-delegate"), position(march))
    assert (list(effects(seen)), seen["figures"]) == (["fcp", "unintended", "ramping"], [])
    page = signed_in("fr-delegate").get(position(march).get_absolute_url()).text
    assert "Why it changed" in page
    assert (links(page, "moved-days"), "moved-periods" in page) == ([], False)
    assert api("be-delegate").get(path).status_code == 404
    trend = rows(signed_in("fr-delegate"), "/trend/", "schemes")
    assert (
        Decimal(trend[0]["year_to_date_eur"]) == corrected.amount_eur + position(march).amount_eur
    )


@pytest.fixture
def rents(monkeypatch):
    """Publish a scheme that declares no effects. FR takes part from December to February."""
    rents_eur = [
        {"CH": 1},
        {"FR": 10, "CH": 1},
        {"FR": 30, "CH": 1},
        {"FR": 70, "CH": 1},
        {"CH": 1},
    ]
    by_month = {Month(2024, 11) + n: each for n, each in enumerate(rents_eur)}

    def statement(run):
        tsos = {"BE": "ELIA", "CH": "AMPRION" if run.month == MARCH else "SWISSGRID", "FR": "RTE"}
        amounts = {party: -Decimal(eur) for party, eur in by_month[run.month].items()}
        return [
            PositionDraft(
                party,
                [tsos[party]],
                [LineDraft("rent", "=Rent <b>", eur, -eur / 10)],
                [AnnexRow("The month", {}, eur)],
            )
            for party, eur in (amounts | {"BE": -sum(amounts.values())}).items()
        ]

    class Rents(DeskRent):
        steps, newest_edition = (schemes.Step("Renting", statement),), 1

        def files(self, run):
            return {}

    monkeypatch.setitem(schemes._schemes, Rents.code, Rents())
    import_registry()
    published = []
    for month in by_month:
        Rents.newest_edition = 1 if month < FEBRUARY else 2
        published.append(world.publish(settle(Rents.code, month)))
    return published


def test_a_party_comes_and_goes_in_a_scheme_with_no_effects_of_its_own(rents, api, signed_in):
    _, december, january, february, march = rents
    client, browser = api("fr-analyst"), signed_in("fr-analyst")
    assert effects(change(client, position(december))) == {"new": -10}
    assert effects(change(client, position(february), position(december))) == {"rent": -60}
    assert change(client, position(january))["edition_note"] == ""
    assert "January 2025 follows edition 1" in change(client, position(february))["edition_note"]
    path = position(february).get_absolute_url()
    page = browser.get(f"{path}?since=2024-12").text
    assert "so it is 60.00 EUR worse off" in page
    assert "<b>" not in page
    assert rows(browser, f"{path}change/?since=2024-12", "effects")[0]["amount_eur"] == "-60.00"
    for since in ("2024-10", "2025-02", "x"):
        assert browser.get(f"{path}?since={since}").status_code == 404
    left = links(browser.get("/trend/").text, "toy-fr")[0]
    assert left == f"/runs/{march.pk}/parties/FR/change/"
    assert "FR has no result; for February 2025 it paid 70.00 EUR" in browser.get(left).text
    assert browser.get(f"/runs/{march.pk}/parties/DE-AMP/change/").status_code == 404

    taken_over = position(march, "CH")
    assert change(api("de-amp-analyst"), taken_over)["since"] == position(february, "CH").pk
    assert change(api("de-amp-delegate"), taken_over)["since"] is None  # that was another TSO's


def test_the_trend_starts_each_year_anew_and_shows_an_analyst_her_own(rents, signed_in):
    analyst, operator = signed_in("fr-analyst"), signed_in("operator")
    assert [list(row.values())[2:] for row in rows(analyst, "/trend/", "schemes")] == [
        ["0.00", "-100.00"],
        ["-70.00", "-100.00"],
        ["-30.00", "-30.00"],
        ["-10.00", "-10.00"],
    ]
    changes = [row["change_eur"] for row in rows(analyst, "/trend/", "toy-fr")]
    assert changes == ["70.00", "-40.00", "-20.00", "-10.00"]
    (row,) = rows(analyst, "/trend/?year=2024", "trend")
    assert list(row.values()) == ["2024-12", "toy", "FR", "rent", "'=Rent <b>", "1.000", "-10.00"]
    assert rows(operator, "/trend/?party=FR", "trend") == rows(analyst, "/trend/", "trend")
    assert len(rows(operator, "/trend/?party=CH", "trend")) == len(rents)
    assert "No result has been published for 2019" in analyst.get("/trend/?year=2019").text
    assert "No result has been published yet" in signed_in("de-tbw-analyst").get("/trend/").text
    for query in ("party=CH", "year=x", "year=%C2%B2%C2%B2%C2%B2%C2%B2"):
        assert analyst.get(f"/trend/?{query}").status_code == 404
