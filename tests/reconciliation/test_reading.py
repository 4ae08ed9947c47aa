"""A preview says how a table was read, takes the sender's choices and remembers them."""

import re

import pytest

from formats.choices import without_flags
from reconciliation.models import Submission
from tests.reconciliation.helpers import attached, stored
from tests.reconciliation.test_pages import confirm, drop

pytestmark = pytest.mark.usefixtures("registered", "clock")
NAME = "day-ahead.csv"
CHOICES = "&times=end&zone=FR&column=&column=Cost+B%3Dvalue&column="


def table(first, second):
    return f"Time;Cost A;Cost B\n10.03.2025 00:15;9;{first}\n10.03.2025 00:30;9;{second}".encode()


def prices():
    return stored(2, "day_ahead_prices", ("FR",))


def send_with_choices(client):
    url, refused = drop(client, table(1, 2), NAME)
    confirm(client, url + CHOICES, chosen := client.get(url + CHOICES))
    return refused, chosen


def test_a_preview_explains_each_column_and_takes_choices_in_its_own_words(signed_in):
    refused, chosen = send_with_choices(signed_in("fr-analyst"))
    assert "see the option “columns”" in refused.text
    assert [each.name for each in refused.context["read_columns"]] == ["Time", "Cost A", "Cost B"]
    assert [each.is_read for each in chosen.context["read_columns"]] == [True, False, True]
    assert "Each time is the end of its period, as you chose." in chosen.text
    assert '<option value="Cost B=value" selected>' in chosen.text
    assert not re.search(r"[ (]--[a-z]", refused.text + chosen.text)
    assert prices() == [1, 2]


def test_choices_are_remembered_for_the_tso_and_header_until_they_are_changed(signed_in):
    client = signed_in("fr-analyst")
    send_with_choices(client)
    url, again = drop(client, table(3, 4), NAME)
    assert "“Times: End their period”, “Zone: FR”, “Cost B: Values”" in again.text
    assert client.get(f"{url}&remembered=no").context["plan"].faults
    assert drop(signed_in("be-analyst"), table(3, 4), NAME)[1].context["plan"].faults
    assert drop(client, table(3, 4).replace(b"Cost A", b"Fee"), NAME)[1].context["plan"].faults
    confirm(client, url, again)
    assert prices() == [3, 4]

    changed = drop(client, table(5, 6), NAME)[0] + CHOICES.replace("+B", "+A")
    confirm(client, changed, client.get(changed))
    assert prices() == [9, 9]
    assert "“Cost A: Values”" in drop(client, table(7, 8), NAME)[1].text


def test_the_choices_of_a_file_that_was_taken_back_are_forgotten(signed_in):
    client = signed_in("fr-analyst")
    send_with_choices(client)
    client.post(f"/take-back/submission/{Submission.objects.first().pk}/", {"reason": "Wrong."})
    assert "remembered" not in drop(client, table(3, 4), NAME)[1].context


def test_the_api_takes_the_same_choices_and_explains_the_columns(api):
    fields = {"kind": "day_ahead_prices", "zone": "FR", "times": "end", "columns": "Cost B=value"}
    shown = (
        api("fr-analyst")
        .post("/api/v1/submissions/preview/", fields | {"file": attached(table(1, 2))})
        .json()
    )
    assert shown["effects"][0]["start"] == "2025-03-09T23:00Z"
    assert [each["use"] for each in shown["columns"]] == ["end", "ignore", "value"]


def test_a_file_with_a_header_and_no_rows_says_so(signed_in):
    assert "a header and no rows" in drop(signed_in("fr-analyst"), b"start,FR>BE\n")[1].text


def test_a_form_without_an_option_does_not_advise_it():
    message = "Give the zone (--time-zone), or the mark (--decimal). Correct --zone."
    worded = "Give the zone, or the mark (see the option “decimal”). Correct the option “zone”."
    assert without_flags(message, ["decimal", "zone"]) == worded
