"""A motion is opened, changed and voted on as it was shown."""

from governance.models import Ballot
from governance.operations import drafting
from governance.operations.drafting import Wording
from tests.governance.helpers import CLOSE, cost
from tests.support.forms import hidden_beside


def raise_the_cost(committee, motion):
    wording = Wording(motion.title, motion.text, effect=cost("80000.00"))
    drafting.revise(motion, wording, closes_at=CLOSE, act=committee.act("RTE"))


def test_a_draft_that_changed_behind_the_operator_s_screen_is_not_opened(committee):
    motion, client = committee.draft(by="RTE", effect=cost("8000.00")), committee.client()
    url = f"{motion.get_absolute_url()}open/"
    seen = hidden_beside(client.get(url), "Open the vote")
    raise_the_cost(committee, motion)
    refused = client.post(url, seen, headers={"Referer": url}, follow=True)
    assert "you saw 8000.00; now 80000.00" in refused.text
    motion.refresh_from_db()
    assert motion.state == "draft"
    client.post(url, hidden_beside(refused, "Open the vote"))
    motion.refresh_from_db()
    assert motion.state == "open"


def test_a_ballot_for_an_earlier_text_is_refused_and_one_for_the_text_shown_counts(committee):
    motion, client = committee.draft(by="RTE", effect=cost("8000.00")), committee.client("RTE")
    url = f"/api/v1/motions/{motion.pk}/"
    as_drafted = client.get(url).json()["version"]
    raise_the_cost(committee, motion)
    drafting.open_vote(motion, act=committee.act())
    assert client.post(f"{url}ballots/", {"vote": "for", "version": as_drafted}).status_code == 409

    seen = hidden_beside(client.get(motion.get_absolute_url()), "For")
    assert seen["version"].startswith(client.get(url).json()["version"])
    client.post(f"{motion.get_absolute_url()}ballot/", seen | {"vote": "for"})
    assert Ballot.objects.get().vote == "for"
