"""Revisions, cancellations and stages against what is stored."""

import pytest

from grid.operations.taking_back import take_back
from market.errors import RefusedError
from reconciliation.models import AGREED, Case
from reconciliation.queries.submissions import acknowledgement_of
from tests.formats.helpers import BE, FR, SHARED, needs_shared, zipped
from tests.reconciliation.helpers import START, attached, flows, stored
from tests.support import documents, world
from tests.support.documents import imbalance, reason_codes

pytestmark = pytest.mark.usefixtures("registered")
EIGHT = START + 36  # 08:00 UTC


def schedule(*mws, **about):
    return documents.schedule(*mws, border={"out": BE, "into": FR}, **about)


def held(side="BE"):
    return stored(2, "schedules", start=EIGHT, side=side)


def codes(submission):
    return reason_codes(acknowledgement_of(submission))


@pytest.fixture
def sent(send):
    return lambda content, username="be-analyst": send(username, content, "schedules")


def test_a_late_revision_is_rejected_with_a51(sent, act):
    second = sent(schedule(500, revision=2))
    assert codes(second) == ["A01"]
    assert codes(sent(schedule(400))) == codes(sent(schedule(400), "operator")) == ["A02", "A51"]
    assert codes(sent(schedule(450, revision=2))) == ["A02", "A51"]
    assert held() == [500, None]
    assert not sent(schedule(400), "fr-analyst").faults
    take_back(second, reason="Wrong.", act=act("be-analyst"))
    assert not sent(schedule(400)).faults


def test_a_copy_or_a_later_export_of_the_same_revision_is_taken(sent):
    for each in (schedule(500), schedule(500), schedule(510, made="11:00")):
        assert not sent(each).faults
    assert held() == [510, None]


@needs_shared
def test_the_shared_case(sent):
    _, late = (sent((SHARED / f"cases/documents/rev{n}.xml").read_bytes()) for n in (2, 1))
    assert (codes(late), stored(1, "schedules", side="BE")) == (["A02", "A51"], [500])


def test_a_revision_that_leaves_a_series_out_says_that_it_stays(sent):
    first = sent(schedule(400))
    other = sent(
        documents.schedule(1, revision=2, border={"out": FR, "into": "DE-AMP"}), "operator"
    )
    assert f"leaves out a series or a time of receipt {first.pk}" in other.warnings[0]


def test_a_cancellation_takes_back_every_revision_and_keeps_them_out(sent, signed_in):
    sent(schedule(400, 400))
    sent(schedule(500, revision=2))
    client, cancelling = signed_in("be-analyst"), schedule(revision=3, status="A09")
    file = attached(cancelling, "schedules.xml")
    page = client.post("/data/submit/", {"file": file, "kind": "schedules"}, follow=True)
    assert page.text.count("earlier revision, is taken back") == 2
    confirmed = {"previewed": page.context["plan"].fingerprint}
    receipt = client.post(page.redirect_chain[-1][0], confirmed, follow=True)
    assert (receipt.status_code, held()) == (200, [None, None])
    assert not Case.objects.filter(closed_at=None).exists()
    assert codes(sent(schedule(500, revision=2))) == ["A02", "A51"]
    assert not sent(cancelling).faults


def test_a_cancellation_never_takes_other_values_with_it(sent):
    sent(zipped({"a.xml": schedule(400), "b.csv": flows(1, column="mw")}))
    assert "holds other files too" in sent(schedule(revision=2, status="A09")).faults[0]
    sent(schedule(7, mrid="e"), "operator")
    assert "Ask an operator" in sent(schedule(revision=2, mrid="e", status="A09")).faults[0]


@pytest.mark.parametrize("total", [schedule(500), flows(500, start=EIGHT, column="mw")])
def test_a_day_ahead_schedule_gives_way_to_a_total_in_either_order(sent, total):
    sent(schedule(500, 410, process="A01"))
    sent(total)
    late = sent(schedule(420, 430, process="A01", revision=2))
    assert (held(), "Those values were left out" in late.warnings[0]) == ([500, 430], True)
    assert codes(sent(schedule(440, process="A01", revision=3))) == ["A02", "A51"]
    assert not sent(schedule(440, process="A01"), "fr-analyst").faults


def test_taking_back_a_total_does_not_leave_it_with_a_day_ahead_file(sent, act):
    total = sent(flows(500, start=EIGHT + 1, column="mw"))
    sent(schedule(1, 2, 3, process="A01"))
    take_back(total, reason="Wrong.", act=act("be-analyst"))
    assert held() == [1, None]


def test_an_intermediate_price_gives_way_to_a_final_one_in_either_order(send):
    def after(*prices, **about):
        send("fr-analyst", imbalance(*prices, area=FR, **about), "imbalance_prices")
        return stored(2, "imbalance_prices", ("FR",), EIGHT)

    assert after(10, 11, status="A01", revision=2) == [10, 11]
    assert after(20, status="A02") == [20, 11]
    assert after(12, 13, status="A01", revision=3) == [20, 13]
    assert after(20, status="A02", revision=2, cancelled="A01")[0] != 20


def test_an_import_follows_revisions_and_stages(sent):
    def imported(content, name="schedules.xml"):
        return world.import_files({name: content}).notes, held(AGREED)

    assert imported(schedule(400, process="A01"))[1] == [400, None]
    imported(flows(400, start=EIGHT, column="mw"), "schedules.csv")
    notes, values = imported(schedule(410, process="A01", revision=2))
    assert ("does not replace" in notes[0], values) == (True, [400, None])
    assert imported(schedule(500, revision=2))[1] == [500, None]
    with pytest.raises(RefusedError, match="reason A51"):
        imported(schedule(450))
    assert codes(sent(schedule(450))) == ["A02", "A51"]


def test_a_document_for_the_border_of_others_is_rejected_with_its_code(sent):
    other = documents.schedule(1, border={"out": FR, "into": "DE-AMP"})
    assert codes(sent(other)) == ["A02", "A05"]
