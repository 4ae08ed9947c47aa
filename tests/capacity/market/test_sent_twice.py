import pytest

from capacity.models import Curtailment, Release
from tests.capacity import stored
from tests.support import forms


@pytest.mark.parametrize(
    ("model", "step", "fields"),
    [
        (
            Curtailment,
            "curtail",
            {"remaining_mw": "5", "requested_by": "AST", "ground": "emergency", "reason": "Storm"},
        ),
        (Release, "release", {"product": "mfrr", "mw": "5"}),
    ],
)
def test_an_event_that_is_sent_twice_is_recorded_once(
    model, step, fields, raised, clock, signed_in
):
    clock.move_to(stored.after().at)
    place = {"direction": "LV→EE", "start": f"{stored.DAY}T01:00", "end": f"{stored.DAY}T02:00"}
    forms.send_twice(signed_in("operator"), f"/capacity/runs/{raised.pk}/{step}/", place | fields)
    assert model.objects.count() == 1
