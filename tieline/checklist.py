"""The steps from an empty installation to its first published month.

Nothing is ticked by hand: each step looks at what is stored, however it got there.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from django.conf import settings
from django.urls import reverse

from formats import kinds
from formats.report import listed
from grid import queries as grid
from grid.compiled import compiled
from grid.models import BillingDetails, FrequencyDuty, KFactor, Membership, Role, User
from market.time import Month, market_date
from reconciliation.operations.summarising import current_summary
from reconciliation.queries.completeness import has_data, month_at_hand
from reconciliation.queries.series import months_with
from reconciliation.rules.wording import counted
from settlement.fskar.declaration import FSKAR
from settlement.models import Publication, Run, RunState
from settlement.operations.publishing import needs_second_approval
from settlement.queries.months import MonthRow
from settlement.queries.runs import runs_of
from web.templatetags.figures import day

_a_publication = compiled(lambda: Publication.objects.order_by().values_list("pk")[:1])


@dataclass(frozen=True)
class Step:
    title: str
    detail: str
    links: Mapping[str, str] = field(default_factory=dict)  # by their text; none while it waits
    is_done: bool = False
    remark: str = ""  # why the next steps need not wait for it


@dataclass(frozen=True)
class Checklist:
    steps: Sequence[Step]

    @property
    def done_count(self) -> int:
        return sum(step.is_done for step in self.steps)

    @property
    def next_step(self) -> Step | None:
        open_steps = (step for step in self.steps if step.links and not step.is_done)
        return next((step for step in open_steps if not step.remark), None)


def checklist_for(user: User, now: datetime, latest_months: Sequence[MonthRow]) -> Checklist | None:
    """Build an operator's checklist, unless a month of any scheme is published.

    The first page has read `latest_months` already, and they usually tell that with no query.
    """
    if not user.is_operator or any(row.published for row in latest_months) or _a_publication():
        return None
    month = _first_month(now)
    memberships = list(
        Membership.objects.during(month.start, month.end).select_related("area", "party", "tso")
    )
    run = runs_of(FSKAR, month).first()
    registry = _registry(month, memberships)
    values = _values(month, now, can_start=registry.is_done)
    settling = _settling(month, now, run, can_start=values.is_done)
    return Checklist(
        [
            _second_operator(now),
            registry,
            _k_factors(month, memberships),
            _billing(now, memberships),
            _senders(month, memberships),
            values,
            settling,
            _publishing(run if settling.is_done else None),
        ]
    )


def _first_month(now: datetime) -> Month:
    """Pick the month that is nearest to being published. With no data yet, that is the last one."""
    runs = Run.objects.filter(scheme_code=FSKAR, state=RunState.DRAFT).only("first_day")
    for months in ([run.month for run in runs], months_with(kinds.METERS)):
        if ended := [month for month in months if month.end <= now]:
            return max(ended)
    if has_data(month := month_at_hand(now)):
        return month
    last = Month.of(market_date(now)) + -1
    first = Membership.objects.current().order_by("valid").first()
    since = first and first.valid_from
    return max(last, Month.of(market_date(since))) if since else last


def _second_operator(now: datetime) -> Step:
    title = "Add a second operator"
    if (count := grid.operators().count()) > 1:
        return Step(title, f"There are {count} operators.", is_done=True)
    invite = {"Invite an operator": reverse("invite", query={"role": Role.OPERATOR})}
    add = {"Add one with a password": reverse("person")}
    if not needs_second_approval():
        detail = "One operator may publish here. A changed bank account still takes two people."
        return Step(title, detail, invite | add, remark="Optional")
    detail = "Publishing takes two operators, so you cannot finish alone."
    invited = User.objects.filter(role=Role.OPERATOR, invitation__expires_at__gt=now)
    if names := listed(invited.filter(is_active=False).values_list("username", flat=True)):
        detail += f" The invitation of {names} is not accepted yet."
    if not settings.EMAIL_HOST:
        detail += " No mail server is set, so an invitation is only a file in the folder “mail”."
    links = invite | add if settings.EMAIL_HOST else add | invite
    return Step(title, detail, links, remark="Invited" if names else "")


def _registry(month: Month, memberships: Sequence[Membership]) -> Step:
    title = "Register the TSOs, areas and borders"
    links = {
        "Start from Continental Europe": reverse("starting-point"),
        "Fill in a workbook": reverse("workbook"),
    }
    if not memberships:
        return Step(title, "Either way, you get a preview before anything is stored.", links)
    borders = {(link.area, link.neighbour) for link in grid.link_records(month.start, month.end)[0]}
    detail = (
        f"The registry has {counted(len({each.tso_id for each in memberships}), 'TSO')}, "
        f"{counted(len({each.area_id for each in memberships}), 'area')} "
        f"and {counted(len(borders), 'border')}."
    )
    links = {"Add a border": reverse("registry-change", args=["borders"])} | links
    return Step(title, detail, links, is_done=bool(borders))


def _ways_to_enter(section: str) -> dict[str, str]:
    return {
        "Fill in the workbook": reverse("workbook"),
        "Enter one": reverse("registry-change", args=[section]),
    }


def _k_factors(month: Month, memberships: Sequence[Membership]) -> Step:
    title = "Enter the K-factors"
    if not memberships:
        return Step(title, "Each area needs one. Its TSO knows it.")
    held = list(KFactor.objects.during(month.start, month.end))
    lacking = listed(
        each.area.code
        for each in memberships
        if not any(
            k.area_id == each.area_id
            and max(month.start, each.valid_from or month.start) in k.valid
            for k in held
        )
    )
    if not lacking:
        return Step(title, f"Every area has one for {month.name}.", is_done=True)
    detail = f"For {month.name}, there is none for {lacking}. The TSOs can also send their own."
    return Step(title, detail, _ways_to_enter("k-factors"))


def _billing(now: datetime, memberships: Sequence[Membership]) -> Step:
    title = "Enter the billing details"
    if not memberships:
        return Step(title, "Invoices need your own address and account, and those of each party.")
    held = set(BillingDetails.objects.at(now).values_list("party", flat=True))
    names: dict[int | None, str] = {None: "the settlement entity"}
    names |= {each.party_id: each.party.code for each in memberships}
    if not (lacking := listed(name for pk, name in names.items() if pk not in held)):
        return Step(title, "The settlement entity and every party have theirs.", is_done=True)
    detail = f"They are missing for {lacking}. You can publish without them, but invoices wait."
    return Step(title, detail, _ways_to_enter("billing"), remark="Can wait")


def _senders(month: Month, memberships: Sequence[Membership]) -> Step:
    title, links, lacks = "Let the TSOs send their own data", {}, []
    if not memberships:
        return Step(title, "Or upload it for them.", remark="Optional")
    tsos = [each.tso.code for each in memberships]
    staffed = set(grid.analysts_of(tsos).values_list("tso__code", flat=True))
    if lacking := listed(tso for tso in tsos if tso not in staffed):
        lacks.append(f"There is no analyst of {lacking}.")
        links["Invite an analyst"] = reverse("invite")
    if not FrequencyDuty.objects.during(month.start, month.end).exists():
        lacks.append("No TSO is designated to send the frequency.")
        links["Designate a TSO"] = reverse("registry-change", args=["frequency"])
    detail = " ".join(lacks) or "Every TSO has an analyst, and one sends the frequency."
    return Step(title, detail, links, is_done=not lacks, remark="Optional")


def _values(month: Month, now: datetime, *, can_start: bool) -> Step:
    detail = "Meter values, schedules, prices and the frequency, of any month that has ended."
    upload = {"Upload a file": reverse("submit")}
    if not (can_start and has_data(month)):
        return Step("Collect a month's values", detail, upload if can_start else {})
    title = f"Collect the values of {month.name}"
    outstanding = current_summary(month).outstanding
    if not outstanding:
        return Step(title, "Nothing is missing or contested.", is_done=True)
    duties = dict.fromkeys(each.duty.partition(", ")[0] for each in outstanding)
    detail = f"Still missing or contested: {listed(duties)}."
    if now < month.end:
        detail = "The month has not ended, so values are still coming."
    return Step(
        title, detail, upload | {"See what is missing": reverse("data-month", args=[month])}
    )


def _settling(month: Month, now: datetime, run: Run | None, *, can_start: bool) -> Step:
    title, url = "Settle the month", reverse("month", args=[FSKAR, month])
    if now < month.end:
        detail = f"{month.name} can be settled from {day((month + 1).first_day)}."
        links = {"See the estimate": reverse("estimate", args=[FSKAR, month])}
        return Step(title, detail, links if has_data(month) else {})
    if run and run.state == RunState.DRAFT and not run.scheme.changes_since(run):
        return Step(title, f"Run {run.number} of {month.name} is a draft.", is_done=True)
    detail = "That makes a draft, which no TSO can see yet."
    if run and run.state == RunState.RUNNING:
        detail = f"Run {run.number} is under way."
    elif run:
        why = "is out of date" if run.state == RunState.DRAFT else "has no result"
        detail = f"Run {run.number} {why}, so settle the month again."
    return Step(title, detail, {f"Open {month.name}": url} if can_start or run else {})


def _publishing(draft: Run | None) -> Step:
    title = "Publish it"
    who = "Two operators approve it" if needs_second_approval() else "You publish it"
    detail = f"{who}, and the invoices follow. Then this list goes away."
    if not draft:
        return Step(title, detail)
    if approvers := listed(str(each.user) for each in draft.approvals.exclude(user=None)):
        detail = f"It is approved by {approvers}. Another operator must approve it too."
    return Step(title, detail, {"Check the draft": draft.get_absolute_url()})
