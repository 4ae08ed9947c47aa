from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

from formats.reading import Source
from grid.acts import Act
from grid.models import KFactor, Mail
from market.errors import RefusedError
from settlement.models import Attachment, ReviewRequest
from settlement.operations import publishing, reviews
from settlement.queries import months, previews
from settlement.queries.previews import Question
from settlement.queries.reviews import answers, compare, totals_of
from settlement.queries.runs import evidence
from tests.support import cli, world
from tests.support.world import MARCH, NOW

pytestmark = pytest.mark.usefixtures("published", "clock")

TEN = datetime(2025, 3, 10, 10, tzinfo=UTC)
QUARTER = timedelta(minutes=15)
LAST_SECOND = datetime(2025, 9, 10, 21, 59, 59, tzinfo=UTC)


def question(subject="meters/FR/BE", typed="500", start=TEN, periods=1, upload=None):
    return Question(subject, start, start + periods * QUARTER, typed, upload)


@pytest.fixture
def ask(published, act):
    def ask(*arguments, by="fr-analyst", at=NOW, **options):
        return reviews.ask(
            published, question(*arguments, **options), reason="Wrong.", act=act(by, at)
        )

    return ask


@pytest.fixture
def correct(act):
    def correct(*requests, at=NOW):
        for request in requests:
            reviews.accept(request, text="Checked.", act=act("operator", at))
        return world.publish(world.settle(), Act(None, at))

    return correct


def state(user, at):
    return months.overview(user, at)[0].state


@pytest.mark.parametrize(
    ("subject", "typed", "file", "row"),
    [
        ("meters/FR/BE", "12,5", "meters.csv", "2025-03-10T10:00Z,BE,FR,-12.500"),
        ("schedules/BE/FR", "−1,234.5", "schedules.csv", "2025-03-10T10:00Z,BE,FR,-1234.500"),
        ("virtual_tie_lines/FR/CH", "9", "virtual_tie_lines.csv", "2025-03-10T10:00Z,CH,FR,-9.000"),
        ("frequency", "-77", "frequency.csv", "2025-03-10T10:00Z,-77.000"),
        ("day_ahead_prices/FR", "900", "day_ahead_prices.csv", "2025-03-10T10:15Z,FR,900.00"),
        ("imbalance_prices/FR", "9; 7", "imbalance_prices.csv", "2025-03-10T10:15Z,FR,9.00,7.00"),
        (
            "k_factors/FR",
            "10",
            "k_factors.csv",
            "FR,2025-03-10T10:00Z,10\nFR,2025-03-10T10:15Z,4600",
        ),
    ],
)
def test_a_correction_is_what_its_preview_showed_and_what_compute_gives(
    subject, typed, file, row, published, ask, act, correct, tmp_path
):
    before = evidence(published)
    shown = previews.preview(published, question(subject, typed), act("fr-analyst"))
    corrected = correct(ask(subject, typed))
    assert totals_of(corrected) == shown.totals_eur
    files = evidence(corrected)
    assert row in files[f"in/{file}"].decode()
    assert [n for n in files if n.startswith("in/") and files[n] != before.get(n)] == [f"in/{file}"]
    assert published.scheme.files(published).items() <= before.items()
    (tmp_path / "pack.zip").write_bytes(corrected.publication.pack.read())
    assert cli.invoke("verify", tmp_path / "pack.zip").exit_code == 0
    assert corrected.scheme.changes_since(corrected) == []


def test_a_difference_splits_into_own_volumes_and_the_price_that_moved(published, ask, correct):
    corrected = correct(ask(typed="500"), ask("day_ahead_prices/CH", "300", by="ch-analyst"))
    changes, parties = compare(published, corrected)
    assert [(each.name, each.after) for each in changes] == [
        ("Meter values, BE→FR", ["-500.000"]),
        ("Day-ahead prices, CH", ["300.00"]),
    ]
    for column in ("volumes_eur", "price_eur", "rounding_eur", "difference_eur"):
        assert sum(getattr(each, column) for each in parties) == 0
    assert {each.party for each in parties if each.volumes_eur} == {"BE", "FR"}
    assert all(each.price_eur and abs(each.rounding_eur) <= Decimal("0.02") for each in parties)
    (old_price,) = [
        r
        for r in evidence(published)["out/prices.csv"].decode().split()
        if r.startswith("2025-03-10T10:00Z")
    ]
    more_mwh = 500 + Decimal(changes[0].before[0])
    assert abs(parties[-1].volumes_eur - more_mwh * Decimal(old_price.split(",")[4])) < Decimal(
        "0.01"
    )


def test_the_neighbour_is_asked_and_asked_anew_for_other_values(ask, act, person, signed_in):
    person("be-analyst")
    request = ask()
    assert (
        "confirm or dispute"
        in Mail.objects.filter(recipients=["be-analyst@tieline.example"]).first().body
    )
    assert "Confirm or dispute" in signed_in("be-analyst").get("/").text
    with pytest.raises(RefusedError, match="ELIA has not confirmed"):
        reviews.accept(request, act=act("operator"))
    reviews.answer(request, agrees=True, act=act("be-analyst"))
    assert answers(request) == {"ELIA": True}
    reviews.amend(request, typed="400", act=act("fr-analyst"))
    assert answers(request) == {"ELIA": None}


def test_each_step_is_in_the_history_and_a_rejection_needs_reasons(ask, act):
    request, operator = ask(), act("operator")
    reviews.take_up(request, act=operator)
    reviews.answer(
        request, agrees=False, text="Our meter agrees with the run.", act=act("be-analyst")
    )
    with pytest.raises(RefusedError, match="reasons"):
        reviews.reject(request, text=" ", act=operator)
    reviews.reject(request, text="Both meters were right.", act=operator)
    assert [each.action for each in request.events.all()] == [
        "submitted",
        "took it under review",
        "disputed",
        "rejected",
    ]
    with pytest.raises(RefusedError, match="rejected already"):
        reviews.accept(request, text="After all.", act=operator)


@pytest.mark.parametrize(
    ("username", "step"),
    [
        ("fr-analyst", "accept"),
        ("fr-analyst", "confirm"),
        ("be-analyst", "withdraw"),
        ("operator", "withdraw"),
        ("operator", "confirm"),
        ("ch-analyst", "comment"),
        ("auditor", "comment"),
        ("fr-delegate", "withdraw"),
    ],
)
def test_nobody_takes_anothers_step(username, step, ask, act):
    with pytest.raises(PermissionDenied):
        reviews.take_step(ask(), step, text="Text.", act=act(username))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"typed": "1\n2", "periods": 3}, "3 periods, and you typed 2"),
        ({"typed": "many"}, "many"),
        ({"subject": "meters/FR/PL"}, "has no input"),
        ({"subject": "late", "typed": ""}, "has no input"),
        ({"subject": "calculation"}, "choose the series"),
        ({"start": TEN + timedelta(minutes=1)}, "quarter of an hour"),
        ({"start": TEN + timedelta(days=40)}, "must lie in March"),
        ({"start": MARCH.end}, "must lie in March"),
        ({"subject": "k_factors/FR", "typed": "4600"}, "already has"),
        (
            {
                "typed": "",
                "upload": Source("m.csv", b"start,area,neighbour,mwh\n2025-03-10T10:00Z,FR,CH,1"),
            },
            "no value for",
        ),
    ],
)
def test_a_request_that_makes_no_sense_is_refused_with_its_cause(options, words, ask):
    with pytest.raises(RefusedError, match=words):
        ask(**options)
    assert not ReviewRequest.objects.exists()


def test_past_the_deadline_a_request_is_refused_but_one_made_in_time_stays_valid(
    ask, correct, person
):
    request = ask(at=LAST_SECOND)
    with pytest.raises(RefusedError, match="10 Sep 2025"):
        ask(at=LAST_SECOND + timedelta(seconds=2))
    later = LAST_SECOND + timedelta(days=20)
    assert state(person("auditor"), later) == "Published"
    assert correct(request, at=later).publication.review_deadline == date(2026, 3, 2)


def test_a_month_is_final_once_its_deadline_has_passed_and_nothing_is_open(ask, act, person):
    request, after = ask(), LAST_SECOND + timedelta(seconds=1)
    assert state(person("ch-analyst"), after) == "Published"
    reviews.withdraw(request, act=act("fr-analyst"))
    assert [state(person("ch-analyst"), at) for at in (LAST_SECOND, after)] == [
        "Published",
        "Final",
    ]


def test_only_the_figures_that_a_correction_changed_get_its_deadline(ask, correct):
    correct(ask(), at=NOW + timedelta(days=61))
    october = datetime(2025, 10, 1, tzinfo=UTC)
    assert ask("meters/BE/FR", "3", at=october).deadline == date(2025, 11, 10)
    assert ask("calculation", "", at=october).deadline == date(2025, 11, 10)
    for options in (
        {"periods": 2, "typed": "3"},
        {"subject": "meters/FR/CH"},
        {"subject": "calculation", "typed": "", "start": TEN + QUARTER},
    ):
        with pytest.raises(RefusedError, match=r"was 10 Sep 2025.*until 10 Nov 2025"):
            ask(at=october, **options)


def test_late_data_counts_only_when_a_review_accepts_it(published, ask, correct):
    world.import_files(
        {
            "meters.csv": "start,area,neighbour,mwh\n2025-03-10T12:00Z,FR,BE,7\n",
            "k_factors.csv": "area,valid_from,k_mw_per_hz\nCH,2025-03-20T00:00Z,700\n",
        }
    )
    second = correct(ask())
    assert [each.periods.size for each in compare(published, second)[0]] == [1]
    third = correct(ask("late", "", MARCH.start, len(MARCH.periods), by="operator"))
    assert [each.name for each in compare(second, third)[0]] == [
        "Meter values, BE→FR",
        "K-factor, CH",
    ]
    assert third.scheme.changes_since(third) == []


def test_a_corrected_k_factor_is_kept_for_its_periods_alone(ask, correct):
    correct(ask("k_factors/FR", "10", periods=4))
    assert [row.k_mw_per_hz for row in KFactor.objects.current().filter(area__code="FR")] == [
        4600,
        10,
        4600,
    ]


def test_two_reviews_that_contradict_each_other_cannot_both_be_accepted(ask, act):
    reviews.accept(ask(typed="1"), text="Yes.", act=act("operator"))
    with pytest.raises(RefusedError, match="different values for meter values, BE→FR"):
        reviews.accept(ask("meters/BE/FR", "2", by="be-analyst"), text="Yes.", act=act("operator"))


def test_a_draft_correction_is_outdated_when_another_review_is_accepted(ask, act):
    request = ask()
    reviews.accept(request, text="Yes.", act=act("operator"))
    draft = world.settle()
    reviews.accept(ask(start=TEN + QUARTER), text="This too.", act=act("operator"))
    with pytest.raises(RefusedError, match="accepted reviews have changed"):
        publishing.publish(draft, act=world.SYSTEM)


def test_others_see_a_review_once_it_is_accepted_but_never_its_files(published, act, signed_in):
    file = Source('evidence".html', b"<script>alert(1)</script>")
    request = reviews.ask(
        published, question(), reason="<b>Why</b>", attachments=[file], act=act("fr-analyst")
    )
    page, download = (
        request.get_absolute_url(),
        f"/reviews/{request.pk}/files/{Attachment.objects.get().pk}/",
    )
    other = signed_in("ch-analyst")
    assert other.get(page).status_code == 404
    reviews.accept(request, text="Only for those involved.", act=act("operator"))
    assert "&lt;b&gt;Why" in other.get(page).text
    assert "Only for those involved." not in other.get(page).text
    assert other.get(download).status_code == 404
    fetched = signed_in("be-analyst").get(download)
    assert (fetched.content, fetched["Content-Type"]) == (file.content, "application/octet-stream")


def test_values_that_changed_after_the_preview_are_not_sent(published, signed_in):
    client, path = signed_in("fr-analyst"), f"/runs/{published.pk}/review/"
    form = {
        "subject": "frequency",
        "start": "2025-03-10 11:00",
        "end": "2025-03-10 11:15",
        "reason": "Why.",
        "typed": "1",
    }
    form |= {"send": "send", "previewed": client.post(path, form).context["shown"].fingerprint}
    assert "nothing was sent" in client.post(path, form | {"typed": "2"}).text
    assert client.post(path, form).url == ReviewRequest.objects.get().get_absolute_url()


def test_the_queue_goes_by_age_or_by_deadline(ask, correct, signed_in):
    correct(ask(), at=NOW + timedelta(days=30))
    older = ask(typed="3", at=NOW + timedelta(days=31))
    sooner = ask("frequency", "3", at=NOW + timedelta(days=32))
    for order, first in (("age", older), ("deadline", sooner)):
        listed = signed_in("operator").get(f"/reviews/?order={order}&download=open-reviews").text
        assert listed.splitlines()[1].startswith(f"{first.pk},")


def test_the_whole_way_by_api(published, api, clock):
    french = api("fr-analyst")
    asked = {
        "run": published.pk,
        "subject": "meters/FR/BE",
        "start": "2025-03-10T10:00Z",
        "end": "2025-03-10T10:30Z",
    }
    assert {
        "subject": "frequency",
        "name": "Frequency deviation, Continental Europe (mHz)",
    } in french.get(f"/api/v1/runs/{published.pk}/subjects/").json()
    shown = french.post(
        "/api/v1/reviews/preview/", asked | {"values": ["1", "2"]}, "application/json"
    ).json()
    file = SimpleUploadedFile(
        "m.csv",
        b"start,area,neighbour,mwh\n2025-03-10T10:00Z,BE,FR,-1\n2025-03-10T10:15Z,BE,FR,-2\n",
    )
    review = french.post("/api/v1/reviews/", asked | {"reason": "Wrong.", "file": file}).json()
    path = f"/api/v1/reviews/{review['id']}/"
    assert french.get(f"{path}values/").json() == shown
    assert [(each["input"], each["after"]) for each in shown["changes"]] == [
        ("Meter values, FR→BE", "1.000"),
        ("Meter values, FR→BE", "2.000"),
    ]
    assert api("be-analyst").post(f"{path}confirm/").json()["confirmations"] == {"ELIA": True}
    assert api("operator").post(f"{path}accept/").json()["state"] == "accepted"
    corrected = world.publish(world.settle())
    compared = api("ch-analyst").get(f"/api/v1/runs/{corrected.pk}/comparison/").json()
    assert [each["difference_eur"] for each in compared["parties"]] == [
        each["difference_eur"] for each in shown["parties"]
    ]
    history = french.get(f"{path}history/").json()["results"]
    assert french.get(history[0]["attachments"][0]["url"]).content.startswith(b"start,area")
    clock.move_to(LAST_SECOND + timedelta(seconds=2))
    refused = api("fr-analyst").post("/api/v1/reviews/", asked | {"reason": "Late."})
    assert (refused.status_code, "2025-09-10" in refused.json()["detail"]) == (409, True)
