"""A draft that was made by mistake."""

import pytest

from grid.attention import items_for
from grid.operations.taking_back import take_back
from market.errors import RefusedError
from settlement.operations import publishing, reviews
from settlement.queries import months
from settlement.queries.previews import Question
from tests.reconciliation.conftest import send  # noqa: F401
from tests.reconciliation.helpers import flows
from tests.support import world
from tests.support.world import MARCH, NOW, SYSTEM


def first_page(user):
    return [each.title for each in items_for(user, NOW)]


def test_a_draft_can_be_read_but_not_published_once_it_is_taken_back(draft, signed_in, person):
    client, path = signed_in("operator"), f"/take-back/draft/{draft.pk}/"
    assert path in client.get(draft.get_absolute_url()).text

    page = client.post(path, {"reason": "Started too early."}, follow=True).text

    assert "Started too early." in page
    assert 'id="totals"' in page
    assert "has corrected these figures" not in page
    with pytest.raises(RefusedError, match="Only a draft can be published"):
        publishing.publish(draft, act=SYSTEM)
    titles = first_page(person("operator"))
    assert "Settle March 2025" in titles
    assert not any("publish March" in each for each in titles)
    (row,) = months.overview(person("operator"), NOW)
    assert (row.state, row.moved_eur) == ("Taken back", None)
    assert world.publish(world.settle()).number == 2


def test_a_published_run_stays_and_its_review_waits_for_a_new_correction(
    published,
    send,  # noqa: F811
    act,
    person,
):
    operator = act("operator")
    with pytest.raises(RefusedError, match="only an accepted review changes it"):
        take_back(published, reason="Wrong.", act=operator)
    send("operator", flows(5000))
    late = Question("late", MARCH.start, MARCH.end)
    request = reviews.ask(published, late, reason="Late.", act=operator)
    reviews.accept(request, text="Checked.", act=operator)
    correction = world.settle()
    assert "Correct March 2025" not in first_page(person("operator"))

    take_back(correction, reason="Too early.", act=operator)

    assert "Correct March 2025" in first_page(person("operator"))
    assert months.overview(person("operator"), NOW)[0].result == published
    assert world.publish(world.settle()).corrects == published
