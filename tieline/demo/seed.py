"""Filling an empty database with the demonstration, through the operations that users call."""

import tempfile
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import click
from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.utils import timezone

from formats import catalogue
from formats.command_line import write_files
from formats.folder import read_folder
from formats.kinds import KINDS
from formats.output import records_csv
from formats.records import BillingRecord
from grid.acts import Act
from grid.db import lock
from grid.models import Area, Installation, Role, Tso, User
from grid.operations.people import save_user
from grid.operations.registry import set_frequency_duty
from market.errors import RefusedError
from market.time import Month, market_date
from reconciliation.operations.importing import import_folder
from settlement import schemes
from settlement.fskar.declaration import FSKAR
from settlement.fskar.operations.findings import search_month
from settlement.models import Run
from settlement.operations import publishing, runs
from settlement.operations.estimating import current_estimate
from tieline.demo import afrr, capacity, capacity_money, governance, payments, reviews, submissions
from tieline.demo.billing import billing_records
from tieline.demo.data import inputs_for, with_wrong_meter
from tieline.demo.tie_lines import with_lines_and_zones

if TYPE_CHECKING:
    from tieline.services import Services

PASSWORD = "demo"
FEWEST_MONTHS = 2
_DESIGNATED_TSO = "AMPRION"


def logins() -> str:
    areas = ", ".join(area.lower() for area in catalogue.AREAS)
    return (
        f"Logins, all with the password: {PASSWORD}\n"
        "  operator, auditor, fr-analyst, pl-analyst, fr-delegate, …\n"
        f"  There is an AREA-analyst and an AREA-delegate for each of: {areas};\n"
        "  and for lu and fi, which take part only in governance.\n"
        "  ee-analyst, lv-analyst and lt-analyst are in the Baltic capacity market.\n"
        "  fr-admin is an analyst who invites and removes the people of its TSO."
    )


def ensure(services: "Services", published_months: int = FEWEST_MONTHS) -> None:
    """The worker makes the PDFs afterwards; one that is asked for sooner is made on the spot."""
    with transaction.atomic():
        lock("demonstration")
        if not Installation.is_demonstration():
            if User.objects.exists() or Area.objects.exists():
                raise RefusedError(
                    f"{services.home.path} holds data that is no demonstration. Serve that with "
                    "`tieline serve`, or set TIELINE_HOME to another folder."
                )
            click.echo(f"Making up {published_months + 1} months of data…", err=True)
            services.start_worker()
            fill(timezone.now(), published_months)


@transaction.atomic
def fill(now: datetime, published_months: int = FEWEST_MONTHS) -> None:
    """Publish and invoice some months, correct the last but one, and leave one ready to settle.

    That one has a wrong meter, which waits as a finding. The oldest month comes first, because an
    invoice's number must follow its date.
    """
    Installation.objects.create(demonstration_began_at=now)
    ready = Month.of(market_date(now)) + -1
    *older, first, second = (ready + -age for age in range(published_months, 0, -1))
    oldest = ready + -published_months
    _import(oldest, Act(None, oldest.end + timedelta(days=1, hours=9)))
    _add_people(Act(None, oldest.end + timedelta(days=1, hours=10)))
    operator = User.objects.get(username="operator")
    duty = Act(operator, oldest.end + timedelta(days=1, hours=11))
    set_frequency_duty(tso=Tso.objects.get(code=_DESIGNATED_TSO), valid_from=oldest.start, act=duty)
    for month in older:
        _settle_and_publish(month, Act(operator, month.end + timedelta(days=8, hours=10)))
        payments.pay_all()
        _import(month + 1, Act(None, (month + 1).end + timedelta(days=1, hours=9)))
    run = _settle_and_publish(first, Act(operator, first.end + timedelta(days=8, hours=10)))
    accepted_at = reviews.accept_a_wrong_meter(run)
    _settle_and_publish(first, Act(operator, accepted_at + timedelta(hours=2)))
    _import(second, Act(None, second.end + timedelta(days=1, hours=9)))
    current_estimate(schemes.get(FSKAR), second, second.end + timedelta(days=1, hours=10))
    run = _settle_and_publish(second, Act(operator, second.end + timedelta(days=8, hours=10)))
    reviews.open_one(run)
    imported = Act(None, min(now, ready.end + timedelta(days=1, hours=9)))
    _import(ready, imported, has_fault=True)
    search_month(ready, act=imported)
    submissions.add(now)
    payments.add(now)
    governance.add(now)
    afrr.add(now)
    capacity.add(now)
    capacity_money.add(now)


def _import(month: Month, act: Act, *, has_fault: bool = False) -> None:
    """The registry comes with the first month, and holds for the others."""
    inputs = with_wrong_meter(inputs_for(month), month) if has_fault else inputs_for(month)
    billing = records_csv(BillingRecord, billing_records())
    files = with_lines_and_zones(inputs).files() | {"billing.csv": billing}
    if Area.objects.exists():
        files = {name: files[name] for name in files if name.removesuffix(".csv") in KINDS}
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder), files)
        import_folder(read_folder(Path(folder)), act=act)


def _add_people(act: Act) -> None:
    people: list[tuple[str, Role, Tso | None]] = [
        ("operator", Role.OPERATOR, None),
        ("auditor", Role.AUDITOR, None),
    ]
    for area in catalogue.AREAS.values():
        tso: Tso | None = Tso.objects.get(code=area.tso)
        people += [
            (f"{area.area.lower()}-{role}", role, tso) for role in (Role.ANALYST, Role.DELEGATE)
        ]
    people.append(("fr-admin", Role.ANALYST, Tso.objects.get(code=catalogue.AREAS["FR"].tso)))
    password_hash = make_password(PASSWORD)  # once: hashing is slow on purpose
    for username, role, tso in people:
        save_user(
            username=username,
            role=role,
            tso=tso,
            email=f"{username}@tieline.example",
            password_hash=password_hash,
            is_administrator=username.endswith("-admin"),
            is_new=True,
            act=act,
        )


def _settle_and_publish(month: Month, act: Act) -> Run:
    run = runs.finish(runs.start_run(FSKAR, month, act=act), act=act)
    publishing.publish(run, act=act)
    return run
