"""Publishing what the data gives by itself (Art 11(2), 12(2)-(4), (7))."""

import json
import logging
import zlib
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from django.db import transaction

from capacity.models import Clearing, Disclosure, Kind, LimitGains, SeriesDay, Topic
from capacity.models.money import cleared
from capacity.queries import publications as queries
from capacity.queries.days import published, usage_of
from capacity.queries.money import month_of
from capacity.queries.publications import Due
from capacity.queries.terms import Market
from capacity.rules import publications as rules
from capacity.rules import publications_days as days
from capacity.rules import publications_notices as notices
from capacity.rules.limit_gains import limit_gains
from capacity.rules.report_days import digest
from grid.acts import Act
from grid.attempts import attempt_with_pauses
from grid.db import lock
from grid.models import StoredFile
from market.errors import RefusedError
from market.time import market_date

LOCK = "capacity publications"
log = logging.getLogger(__name__)


def store(
    topic: Topic,
    day: date,
    content: rules.Content,
    due_at: datetime | None,
    act: Act,
    *,
    facts: Mapping[str, Any] | None = None,
) -> Disclosure:
    """The next version. The caller holds LOCK."""
    last = queries.of_topic(topic).filter(day=day).first()
    made = Disclosure.objects.create(
        topic=topic,
        day=day,
        version=last.version + 1 if last else 1,
        title=content.title,
        due_at=due_at,
        made_at=act.at,
        user=act.user,
        file=StoredFile.keep(zlib.compress(json.dumps(content.as_json()).encode())),
        facts=facts or {},
    )
    act.record("published", made, due_at=due_at, sha256=made.file_id)
    return made


def publish_due(*, act: Act) -> list[Disclosure]:
    """All whose data is there. One that fails stays due, and holds up no other."""
    act.require_operator()
    made = []
    for due in queries.due(act.at):
        try:
            with attempt_with_pauses(f"publishing the {due.topic} of {due.day}", act.at) as this:
                if this.may_start:
                    made += _publish(due, act)
        except Exception:
            log.exception("%s could not be published", due.title)
    return made


@transaction.atomic
def _publish(due: Due, act: Act) -> list[Disclosure]:
    """Another worker may have got there first."""
    lock(LOCK)
    if due.topic == Topic.LIMITS and due in queries.due(act.at):
        rows = queries.limit_rows(Market())
        facts = {"rows": queries.limit_facts(rows)}
        return [store(due.topic, due.day, notices.limits(rows), due.due_at, act, facts=facts)]
    if due.topic == Topic.COMPARISON:
        return [
            store(due.topic, due.day, content, None, act, facts={"run": run.pk})
            for run in queries.unpublished_runs().filter(first_day=due.day)
            for content in [notices.comparison(run.month, run.number, month_of(run))]
        ]
    if queries.of_topic(due.topic).filter(day=due.day).exists():
        return []
    if due.topic == Topic.ALLOCATION:
        return _allocation(published().get(day=due.day), act)
    if due.topic == Topic.USE and _is_use_known(due.day, act.at):
        return [publish_use(due.day, act=act)]
    return []


def _allocation(clearing: Clearing, act: Act) -> list[Disclosure]:
    day, decided_at = cleared(clearing), clearing.published_at
    assert decided_at
    content, due_at = days.allocation(day, decided_at), clearing.terms.results_due
    made = [store(Topic.ALLOCATION, clearing.day, content, due_at, act, facts=digest(day))]
    if day.result.decision.substitutions:
        due_at = rules.substitution_due(decided_at)
        made.append(store(Topic.SUBSTITUTION, clearing.day, days.substitution(day), due_at, act))
    return made


def keep_limit_gains(*, act: Act) -> None:
    """Work out, for the report, what the limits gained on each published day that lacks it."""
    act.require_operator()
    lacking = published().filter(limit_gains=None)
    for pk, day in lacking.values_list("id", "day"):
        try:
            with attempt_with_pauses(f"assessing the capacity limits of {day}", act.at) as this:
                if this.may_start and (clearing := lacking.filter(pk=pk).first()):
                    gains = limit_gains(cleared(clearing))
                    LimitGains.objects.create(clearing=clearing, gains_json=gains)
        except Exception:
            log.exception("The capacity limits of %s could not be assessed", day)


def _is_use_known(day: date, now: datetime) -> bool:
    """This is asked each minute, so the auction is loaded only if the answer can be yes."""
    if day >= market_date(now):
        return False
    clearing, kept = published().get(day=day), queries.of_topic(Topic.ALLOCATION).filter(day=day)
    arcs = [each for row in kept for each in row.facts.get("arcs", {}).values()]
    if any(each["allocated_mw"] for each in arcs) and not (
        SeriesDay.objects.filter(day=day, kind=Kind.USE).exists()
        or clearing.releases.exists()
        or clearing.curtailments.exists()
    ):
        return False
    return not days.unreported(usage_of(clearing))


@transaction.atomic
def publish_use(day: date, *, act: Act) -> Disclosure:
    """As it stands, with any gaps named; or a further version, if it has changed since."""
    act.require_operator()
    lock(LOCK)
    if not (clearing := published().filter(day=day).first()):
        raise RefusedError(f"No allocation is published for {day}.")
    if day >= market_date(act.at):
        raise RefusedError(f"{day} has not ended yet.")
    content = days.use(cleared(clearing), usage_of(clearing))
    last = queries.of_topic(Topic.USE).filter(day=day).first()
    if last and json.dumps(last.content.as_json()) == json.dumps(content.as_json()):
        raise RefusedError(f"Nothing has changed since version {last.version}.")
    return store(Topic.USE, day, content, None if last else rules.use_due(day), act)
