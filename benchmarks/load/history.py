"""`python -m benchmarks.load.history MONTHS` fills TIELINE_HOME, or goes on where it stopped.

The history is that many published months. Both installations have the same present after it: last
month is ready to settle, the running month is arriving, and a review and a vote are open.
"""

import sys
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial

from market.time import Month, market_date
from tieline.services import application

Step = tuple[str, Callable[[], object]]


def steps(months: int, now: datetime) -> Iterator[Step]:
    from benchmarks.load import estimates, fskar, platforms
    from tieline.demo import afrr, capacity, submissions

    ready = Month.of(market_date(now)) + -1
    first = ready + -months
    yield "the registry", partial(fskar.found, first)
    yield "the committee", partial(platforms.found_committee, first)
    for age in reversed(range(months)):
        month, is_quarterly = ready + -(age + 1), age % 3 == 0
        yield f"{month}: data", partial(fskar.submit, month, now)
        close = partial(fskar.close, month, is_corrected=is_quarterly, is_newest=not age)
        yield f"{month}: runs", close
        yield f"{month}: meeting", partial(platforms.meet, month, shares_costs=is_quarterly)
        yield f"{month}: payments", partial(fskar.pay, month, now)
    yield f"{ready}: data", partial(fskar.submit, ready, now)
    yield "the running month", partial(submissions.add, now)
    yield "an open vote", partial(platforms.open_vote, now)
    yield "an aFRR day", partial(afrr.add, now)
    for month in (first + n for n in range(months + 1)):
        yield f"{month}: aFRR", partial(platforms.copy_afrr_day, month)
    yield "an auction", partial(capacity.add, now)
    yield "earlier auctions", partial(platforms.copy_auctions, first)
    yield "their publications", platforms.note_publications
    yield "past estimates", estimates.add_past
    yield "today's estimates", partial(estimates.add_todays, now)


def _spare_the_worker(now: datetime) -> None:
    """Synthetic: every document has one placeholder for its files, and all mail counts as sent."""
    from grid.models import Mail, StoredFile
    from invoicing.models import Document

    placeholder = StoredFile.keep(b"Not rendered.")
    Document.objects.filter(pdf=None).update(pdf=placeholder, xml=placeholder)
    Mail.objects.filter(sent_at=None).update(sent_at=now)


def build(months: int) -> None:
    """A step commits together with the note that it is done."""
    from django.db import connection, transaction
    from django.utils import timezone

    with connection.cursor() as cursor:
        cursor.execute("CREATE TABLE IF NOT EXISTS load_step (name text, now timestamptz)")
        cursor.execute("SELECT name, now FROM load_step")
        done = dict(cursor.fetchall())
    now = next(iter(done.values()), timezone.now())
    for name, step in steps(months, now):
        if name not in done:
            print(f"{timezone.now():%X} {name}", file=sys.stderr, flush=True)
            with transaction.atomic(), connection.cursor() as cursor:
                step()
                _spare_the_worker(now)
                cursor.execute("INSERT INTO load_step VALUES (%s, %s)", [name, now])
    if len(done) < len(list(steps(months, now))):
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")  # as autovacuum would have, over the years


if __name__ == "__main__":
    with application():
        build(int(sys.argv[1]))
