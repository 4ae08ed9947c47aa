"""From an empty installation to a first published month."""

from datetime import timedelta

from playwright.sync_api import expect

from invoicing.models import Document
from settlement.models import Run
from settlement.operations import runs
from settlement.queries.months import overview
from tests.support import world
from tests.support.fixtures import PASSWORD
from tests.support.workbooks import Book
from tieline.checklist import checklist_for


def click(page, *names):
    for name in names:
        named = {"name": name, "exact": True}
        page.get_by_role("link", **named).or_(page.get_by_role("button", **named)).first.click()


def expect_next(page, title):
    page.goto("/")
    expect(page.locator("#checklist li", has=page.locator(".primary"))).to_contain_text(title)


def test_the_checklist_leads_to_a_published_month(visit, open_site, live_server, tmp_path):
    page = visit("operator")
    expect(page.get_by_text("Nothing needs you")).to_have_count(0)
    expect_next(page, "Publishing takes two operators")
    click(page, "Add one with a password")
    page.get_by_label("Username").fill("second")
    page.get_by_label("New password").fill(PASSWORD)
    click(page, "Save")

    expect_next(page, "Register the TSOs")
    click(page, "Start from Continental Europe", "Tick none")
    page.wait_for_url("**/?none")
    for area in world.AREAS:
        page.get_by_label(area, exact=True).check()
    with page.expect_download() as download:
        click(page, "Download as a workbook")
    book = Book(download.value.path().read_bytes()).fill_in_the_world()
    world.write(tmp_path, world.files() | {"ours.xlsx": book.content()})
    click(page, "Upload a workbook")
    page.get_by_label("Workbook").set_input_files(tmp_path / "ours.xlsx")
    click(page, "Preview", "Confirm")
    expect(page.get_by_text("5 TSOs, 5 areas and 8 borders")).to_be_visible()

    for kind in ("meters", "schedules", "frequency", "day_ahead_prices"):
        expect_next(page, "Collect")
        click(page, "Upload a file")
        page.get_by_label("File").set_input_files(tmp_path / f"{kind}.csv")
        click(page, "Preview", "Submit")
        page.wait_for_url("**/data/submissions/*/")

    expect_next(page, "Settle the month")
    click(page, "Open March 2025", "Settle March 2025")
    page.wait_for_url("**/runs/*/")
    runs.finish(Run.objects.get(), act=world.SYSTEM)  # in place of a worker, which is slow to start

    expect_next(page, "Two operators approve it")
    click(page, "Check the draft", "Approve")
    expect(page.get_by_text("Your approval is recorded")).to_be_visible()
    second = open_site(live_server.url, "second")
    expect_next(second, "It is approved by operator")
    click(second, "Check the draft", "Approve and publish")
    expect(second.get_by_text("Published. Reviews may be asked")).to_be_visible()
    assert Document.objects.count() == len(world.AREAS)

    page.goto("/")
    expect(page.locator("#checklist")).to_have_count(0)


def steps_of(user, now=world.NOW):
    return {step.title: step for step in checklist_for(user, now, []).steps}


def test_only_an_operator_gets_it_and_one_may_be_enough(person, signed_in, settings):
    assert "Nothing needs you" in signed_in("auditor").get("/").text
    operator = signed_in("operator")
    form = operator.get("/registry/people/invite/?role=operator").text
    assert '<option value="operator" selected>' in form
    operator.post(
        "/registry/people/invite/", {"username": "b", "email": "b@x.example", "role": "operator"}
    )
    assert "The invitation of b is not accepted yet" in operator.get("/").text

    settings.SECOND_APPROVAL = False
    assert steps_of(person("operator"))["Add a second operator"].remark == "Optional"


def test_it_names_what_the_registry_lacks(person):
    files = world.files()
    files["k_factors.csv"] = "area,valid_from,k_mw_per_hz\nFR,2025-03-01,1\nBE,2025-03-02,1\n"
    world.import_files(files | {"billing.csv": world.billing_csv(("BE", "CH", "FR"))})
    steps = steps_of(person("operator"))
    assert "there is none for BE, CH, DE-AMP, DE-TBW." in steps["Enter the K-factors"].detail
    assert "the settlement entity, DE-AMP, DE-TBW." in steps["Enter the billing details"].detail
    assert not steps["Collect the values of March 2025"].is_done
    assert not steps["Settle the month"].links


def test_a_draft_that_is_out_of_date_is_settled_again(draft, person):
    assert steps_of(person("operator"))["Settle the month"].is_done
    world.import_files({"k_factors.csv": "area,valid_from,k_mw_per_hz\nFR,2025-03-01,1\n"})
    steps = steps_of(person("operator"))
    assert steps["Settle the month"].detail == "Run 1 is out of date, so settle the month again."
    assert not steps["Publish it"].links


def test_once_a_month_is_published_it_takes_one_query_at_most(
    published, person, django_assert_num_queries
):
    operator = person("operator")
    for latest_months, count in ((overview(operator, world.NOW), 0), ([], 1)):
        with django_assert_num_queries(count):
            assert checklist_for(operator, world.NOW, latest_months) is None


def test_the_running_month_offers_its_estimate(imported, clock, signed_in):
    clock.move_to(world.MARCH.end - timedelta(days=10))
    operator, estimate = signed_in("operator"), "/accruals/fskar/2025-03/"
    month = "/months/fskar/2025-03/"
    assert f'href="{estimate}"' in operator.get("/").text
    assert "can settle this month from 1 Apr 2025" in operator.get(month).text
    for has_run in (False, True):
        if has_run:
            world.settle()  # as a command still may
        text = operator.get(month).text
        assert f'href="{estimate}">See the estimate' in text
        assert f"{month}settle/" not in text
    assert "Make a preliminary draft" in operator.get("/months/afrr/2025-03/").text

    clock.move_to(world.MARCH.end)
    assert f"{month}settle/" in signed_in("operator").get(month).text
