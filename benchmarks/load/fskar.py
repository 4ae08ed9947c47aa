"""FSkar's part of the history: a month's data, its run, reviews and payments."""

import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from django.contrib.auth.hashers import make_password

from formats import catalogue, kinds
from formats.command_line import write_files
from formats.folder import read_folder
from formats.kinds import KINDS
from grid.acts import Act
from grid.models import Installation, Role, Tso, User
from grid.operations.people import save_user
from grid.operations.registry import set_frequency_duty
from invoicing.models import Document
from invoicing.queries.documents import open_items
from market.time import Month, market_date, midnight
from reconciliation.models import Channel, Submission
from reconciliation.operations.importing import import_folder
from settlement.fskar.declaration import FSKAR
from settlement.models import Run
from settlement.operations import publishing, runs
from settlement.operations.reviews import reject
from tieline.demo import payments, reviews
from tieline.demo.billing import billing_records
from tieline.demo.data import inputs_for, month_files
from tieline.demo.seed import PASSWORD
from tieline.demo.submissions import send


def as_operator(at: datetime) -> Act:
    return Act(User.objects.get(username="operator"), at)


def found(first: Month) -> None:
    """The registry and the people. As a demonstration, it lets them in with a password alone."""
    act = Act(None, first.start - timedelta(days=30))
    Installation.objects.create(demonstration_began_at=act.at)
    files = month_files(first)
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder), {n: files[n] for n in files if n[: -len(".csv")] not in KINDS})
        import_folder(read_folder(Path(folder)), act=act)
    people: list[tuple[str, Role, Tso | None]] = [
        (role.value, role, None) for role in (Role.OPERATOR, Role.AUDITOR)
    ]
    for area in catalogue.AREAS.values():
        tso = Tso.objects.get(code=area.tso)
        people += [(f"{area.area.lower()}-{r}", r, tso) for r in (Role.ANALYST, Role.DELEGATE)]
    hashed = make_password(PASSWORD)
    for name, role, employer in people:
        email = f"{name}@tieline.example"
        save_user(
            username=name, role=role, tso=employer, email=email, password_hash=hashed,
            is_new=True, act=act,
        )  # fmt: skip
    designated = Tso.objects.get(code="AMPRION")
    set_frequency_duty(tso=designated, valid_from=first.start, act=as_operator(act.at))


def submit(month: Month, now: datetime) -> None:
    """Both sides send each border's meters, and are matched. The operator sends the rest."""
    _add_daily_receipts(month)
    at = min(now, month.end + timedelta(days=1, hours=9))
    whole = inputs_for(month).series
    meters = whole.pop(kinds.METERS.name)
    for name, series in whole.items():
        send("operator", KINDS[name], series, at)
    for area in catalogue.AREAS:
        own = {key: each for key, each in meters.items() if area in key}
        send(f"{area.lower()}-analyst", kinds.METERS, own, at)


def _add_daily_receipts(month: Month) -> None:
    """Synthetic: two receipts a day from each TSO, with their audit entries and no values."""
    file_id = Submission.objects.earliest("pk").file_id
    analysts = User.objects.filter(role=Role.ANALYST).select_related("tso")
    receipts = Submission.objects.bulk_create(
        Submission(
            kind=kind.name,
            file_name=f"{kind.name}-{day}.csv",
            file_id=file_id,
            sender=analyst.tso,
            user=analyst,
            channel=Channel.API,
            received_at=midnight(day) + timedelta(hours=22),
        )
        for day in month.days
        for analyst in analysts
        for kind in (kinds.METERS, kinds.SCHEDULES)
    )
    for each in receipts:
        act = Act(each.user, each.received_at)
        act.record("submitted data", each, sha256=file_id, sender=each.sender)


def settle(scheme: str, month: Month, at: datetime) -> Run:
    act = as_operator(at)
    run = runs.finish(runs.start_run(scheme, month, act=act), act=act)
    publishing.publish(run, act=act)
    return run


def close(month: Month, *, is_corrected: bool, is_newest: bool) -> None:
    """Every month has a review that is rejected, or in the newest is still open."""
    run = settle(FSKAR, month, month.end + timedelta(days=8, hours=10))
    asking = reviews.act_after("es-analyst", run, 3)
    request = reviews.ask(run, "meters/ES/FR", more_mwh="12.4", reason="Substitutes.", act=asking)
    if not is_newest:
        reject(request, text="The check meter agrees.", act=reviews.act_after("operator", run, 4))
    if is_corrected:
        settle(FSKAR, month, reviews.accept_a_wrong_meter(run) + timedelta(hours=2))


def pay(until: Month, now: datetime) -> None:
    """All that is open for the months before this one, each on its day."""
    unpaid = list(open_items(Document.objects.filter(run__first_day__lt=until.first_day)))
    account = billing_records()[0].iban
    for day in sorted({each.due_on for each in unpaid}):
        due = [each for each in unpaid if each.due_on == day]
        payments.pay(min(day, market_date(now)), due, [], account)
