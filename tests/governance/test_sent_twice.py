from governance.models import Cost, Meeting
from grid.models import Mail
from tests.governance.helpers import MEMBERS
from tests.support import forms


def test_a_meeting_that_is_sent_twice_is_convened_and_mailed_once(committee):
    meeting = {"kind": "call", "title": "Spring", "starts_at": "2025-05-01T12:00"}
    forms.send_twice(committee.client(), "/governance/meetings/new/", meeting)
    assert Meeting.objects.count() == 1
    told = [address for each in Mail.objects.all() for address in each.recipients]
    assert sorted(told) == sorted(f"{code}@tieline.example" for code in MEMBERS)


def test_a_cost_that_is_sent_twice_is_recorded_once(committee):
    cost = {"tso": "RTE", "title": "Hosting", "kind": "operating", "amount_eur": "8000"}
    cost |= {"incurred_on": "2025-03-01"}
    forms.send_twice(committee.client("RTE"), "/governance/costs/new/", cost)
    assert Cost.objects.count() == 1
