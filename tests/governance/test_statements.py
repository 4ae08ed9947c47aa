import io
import re
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.db.models import Sum

from formats import pack
from governance.models import Consumption
from governance.operations import members
from governance.queries import splits
from governance.rules.effects import Accession
from governance.rules.sharing import Sharer
from invoicing.models import Account, Document, Posting
from invoicing.operations.rendering import file_of
from market.errors import RefusedError
from market.time import Month
from settlement.operations import reviews
from settlement.queries.previews import Question
from settlement.queries.reviews import compare, totals_of
from settlement.queries.runs import evidence
from tests.governance import model
from tests.governance.helpers import SINCE, TSOS, cost, text_of, tso
from tests.support.cli import invoke
from tests.support.world import write

JANUARY, FEBRUARY, MARCH, APRIL = (Month(2025, n) for n in (1, 2, 3, 4))


def expected_eur(*codes, cents=800_000, **consumption):
    """By party, of an establishing cost."""
    sharers = [
        Sharer(c, TSOS[c][0], consumption.get(c, TSOS[c][2]), False, "ELIA" * (c == "CREOS"))
        for c in codes
    ]
    shares = model.rounded(model.exact_shares(cents, "establishing", (), sharers))
    return {TSOS[code][0]: -Decimal(share) / 100 for code, share in shares.items()}


def invoiced_eur():
    return dict(Document.objects.values_list("party__code").order_by().annotate(Sum("net_eur")))


def correct(committee, run, subject, typed, by):
    question = Question(subject, run.month.start, run.month.end, typed)
    review = reviews.ask(run, question, reason="Our figure.", act=committee.act(by))
    reviews.accept(review, text="Checked.", act=committee.act())
    return committee.publish(committee.split(run.month))


@pytest.fixture
def billed(committee):
    committee.add_billing()
    committee.adopt(effect=cost(), title="Optimiser <b>")
    return committee.publish(committee.split(JANUARY))


def test_a_split_is_invoiced_and_booked_apart_from_the_settlements(billed):
    assert invoiced_eur() == totals_of(billed) == expected_eur("RTE", "ELIA", "PSE", "CREOS")
    postings = Posting.objects.values_list("account").order_by().annotate(Sum("debit_eur"))
    assert dict(postings) == {Account.PARTIES: 8000, Account.SHARED_COSTS: -8000}
    text = text_of(file_of(Document.objects.get(party__code="FR"), "pdf"))
    for words in ("1/8 by country 250.00", "3,125.00", "666.66", "Annex: by cost", "Optimiser <b>"):
        assert words in text
    assert "Optimiser <b>" in text.partition("Seller")[0]
    for form in ("xml", "ubl"):
        assert b"Optimiser &lt;b&gt;" in file_of(Document.objects.get(party__code="FR"), form)


def test_an_operating_cost_counts_the_consumption_of_those_who_appointed_a_payer(committee):
    committee.adopt(effect=cost("4800.00", purpose=""))
    assert totals_of(committee.split(JANUARY)) == {"FR": -3400, "BE": -1400}


def test_a_late_joiner_pays_for_implementation_but_not_for_studies_or_regions(committee, billed):
    committee.adopt(effect=cost("500.00", "study"))
    committee.adopt(effect=cost("300.00"), procedure="regional", region=["RTE", "PSE"])
    committee.publish(committee.split(FEBRUARY))
    committee.adopt(effect=Accession("FINGRID", "FI", date(2025, 4, 1)))
    assert splits.next_month() == APRIL
    run = committee.publish(committee.split(APRIL))
    before, after = totals_of(billed), expected_eur(*TSOS)
    assert totals_of(run) == {party: eur - before.get(party, 0) for party, eur in after.items()}
    assert run.statement.shared_cost_eur == 0
    assert splits.next_month() is None
    assert "Billed before" in committee.client("RTE").get(f"/runs/{run.pk}/parties/FR/").text


def test_a_cost_is_never_billed_twice(committee):
    committee.adopt(effect=cost())
    january, february, march = map(committee.split, (JANUARY, FEBRUARY, MARCH))
    home = committee.client().get("/").text
    assert re.findall(r"Check and publish (\w+)", home) == ["March"]
    committee.publish(february)
    for run in (january, march):
        with pytest.raises(RefusedError, match="Inputs have changed"):
            committee.publish(run)
    with pytest.raises(RefusedError, match="No decided cost is left"):
        committee.split(MARCH)
    committee.adopt(effect=cost("1.00"))
    with pytest.raises(RefusedError, match="February 2025 are published"):
        committee.split(JANUARY)
    assert committee.split(MARCH).statement.shared_cost_eur == 1


def test_a_run_names_the_consumption_that_it_lacks(committee):
    committee.adopt(effect=cost())
    members.end(Consumption.objects.get(tso__code="PSE"), valid_to=SINCE, act=committee.act())
    (missing,) = committee.split(JANUARY).missing
    assert "No consumption of PSE is recorded for 2025-01-15" in missing["problem"]


def test_a_review_corrects_a_key_and_the_next_statement_evens_out_a_joiner(committee, billed):
    committee.adopt(effect=Accession("FINGRID", "FI", date(2025, 2, 10)))
    committee.publish(committee.split(FEBRUARY))
    run = correct(committee, billed, "consumption/PSE/2025-01-15", "150", "PSE-analyst")
    assert totals_of(run) == expected_eur("RTE", "ELIA", "PSE", "CREOS", PSE=150)
    changes, differences = compare(billed, run)
    assert [(each.before[0], each.after[0]) for each in changes] == [("200", "150")]
    assert all(each.volumes_eur == each.difference_eur for each in differences)
    assert Consumption.objects.current().get(tso__code="PSE").consumption_mwh == 150
    for path in (f"/runs/{run.pk}/compare/", f"/runs/{run.pk}/review/", "/reviews/"):
        assert committee.client("RTE-analyst").get(path).status_code == 200
    committee.publish(committee.split(MARCH))
    assert invoiced_eur() == expected_eur(*TSOS, PSE=150)


def test_a_later_change_of_the_registry_counts_only_through_a_review(committee, billed):
    members.set_consumption(
        tso=tso("RTE"),
        consumption_mwh=Decimal(400),
        source="x",
        valid_from=SINCE,
        act=committee.act(),
    )
    assert splits.next_month() is None
    assert billed.scheme.changes_since(billed)[0].startswith("Consumption of RTE")
    correct(committee, billed, "late", "", "operator")
    assert invoiced_eur() == expected_eur("RTE", "ELIA", "PSE", "CREOS", RTE=400)


def test_a_statements_pack_verifies_and_a_changed_digit_does_not(committee, billed, tmp_path):
    committee.adopt(effect=Accession("FINGRID", "FI", date(2025, 2, 10)))
    committee.adopt(effect=cost("10.01", ""), procedure="regional", region=["ELIA", "RTE"])
    for run in (committee.split(FEBRUARY), billed):
        files = evidence(run)
        assert (
            invoke("verify", write(tmp_path, {"a.zip": pack.zipped(files)}) / "a.zip").exit_code
            == 0
        )
    del files[pack.MANIFEST]
    files["out/shares.csv"] = files["out/shares.csv"].replace(b"3125.00", b"3125.01")
    write(tmp_path, {"b.zip": pack.zipped(pack.with_manifest(files))})
    assert (
        "consumption_eur is 3125.01, but the inputs give"
        in invoke("verify", tmp_path / "b.zip").output
    )


def test_members_see_a_published_statement_and_others_do_not(committee, billed):
    committee.adopt(effect=cost("1.00"))
    draft = committee.split(FEBRUARY)
    seen = {
        name: [
            committee.client(name).get(run.get_absolute_url()).status_code
            for run in (billed, draft)
        ]
        for name in ("RTE", "RTE-analyst", "FINGRID", "FINGRID-analyst", "auditor")
    }
    assert list(seen.values()) == [[200, 404]] * 2 + [[404, 404]] * 2 + [[200, 200]]


def test_the_yearly_report_has_budgets_costs_and_shares(committee, billed):
    client, path = committee.client(), "/governance/costs/"
    budget = {"year": 2025, "scope": "common", "kind": "establishing", "amount_eur": "9000"}
    client.post(f"{path}years/2025/budget/", budget)
    national = {
        "title": "=1+1",
        "kind": "operating",
        "amount_eur": "7",
        "incurred_on": "2025-02-01",
    }
    committee.client("PSE").post(f"{path}new/", national | {"tso": "RTE"})
    text = text_of(client.get(f"{path}years/2025/report/pdf/").content)
    assert "Common Establishing 9,000.00 8,000.00 1,000.00" in text
    assert "RTE 250.00 3,125.00 666.66 0.00 4,041.66 0.00" in text
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{path}years/2025/report/xlsx/").content))
    title, _, scope = book["Costs"][3][1:4]
    assert (title.value, title.data_type, scope.value) == ("=1+1", "s", "National PSE")
