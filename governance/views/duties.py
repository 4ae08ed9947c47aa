"""The calendar of duties, and the accession roadmap."""

from datetime import date

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from governance.forms.records import DoneForm, MilestoneForm, OwnerForm
from governance.models import Duty
from governance.operations import duties as operations
from governance.queries.duties import may_keep, visible_duties
from governance.rules.duties import DEROGATION, MILESTONES, reminder_stage
from governance.views import frame
from grid.mistakes import not_taken_back, take_back_of, take_backs_of
from grid.views.taking_back import taken_back_badge
from market.errors import RefusedError
from market.time import market_date
from web.forms import ask_first, refusals_shown_on
from web.tables import Badge, Column, Link, Table, paged
from web.templatetags.figures import day


def _state(duty: Duty, today: date) -> Badge:
    if duty.done_on:
        return Badge("Done", "good") if duty.done_on <= duty.due_on else Badge("Done late", "warn")
    stage = reminder_stage(duty.due_on, today)
    if stage == "overdue":
        return Badge("Overdue", "bad")
    return Badge("Due soon", "warn") if stage else Badge("To come", "info")


def calendar(request: HttpRequest) -> HttpResponse:
    act = frame.insider(request)
    duties, today = not_taken_back(visible_duties(act.person)), market_date(act.at)

    def cells(duty: Duty) -> list[object]:
        link, owner = Link(str(duty), duty.get_absolute_url()), str(duty.owner or "Secretariat")
        return [duty.due_on, link, duty.source, owner, _state(duty, today)]

    columns = list(map(Column, ("Due", "Duty", "Required by", "Owner", "State")))
    done = paged(request, duties.exclude(done_on=None).order_by("-done_on", "-id"))
    empty = "The calendar fills once the secretariat records the platform's dates, under Members."
    tables = [
        Table("due", columns, list(map(cells, duties.filter(done_on=None))), "To do", empty),
        Table(
            "done",
            [*columns, Column("Done on")],
            [[*cells(each), each.done_on] for each in done],
            "Done",
            "Nothing yet. Open a duty to record that it is done.",
            page=done,
        ),
    ]
    lead = "An owner is reminded 30 and 7 days ahead, and when a duty is overdue."
    return frame.tab_page(request, "duties", {"tables": tables, "lead": lead})


def roadmap(request: HttpRequest) -> HttpResponse:
    act = frame.insider(request)
    milestones = list(visible_duties(act.person).filter(kind__in=MILESTONES).order_by("id"))
    take_backs = take_backs_of(milestones)
    planned = [each for each in milestones if each.pk not in take_backs]
    by_tso: dict[str, dict[str, Link]] = {}
    for each in planned:
        state = _state(each, market_date(act.at)).value.lower()
        text = f"done {day(each.done_on)}" if each.done_on else day(each.due_on)
        text = f"{text}, overdue" if state == "overdue" else text
        by_tso.setdefault(str(each.owner), {})[each.kind] = Link(text, each.get_absolute_url())
    rows = [[tso, *map(found.get, MILESTONES)] for tso, found in sorted(by_tso.items())]
    columns = [Column("TSO"), *(Column(each.title) for each in MILESTONES.values())]
    derogations = [[str(e.owner), e.due_on, e.note] for e in planned if e.kind == DEROGATION]
    tables = [
        Table(
            "roadmap",
            columns,
            rows,
            "Milestones",
            "None yet. Plan one for each TSO that is to connect.",
        ),
        Table(
            "derogations",
            list(map(Column, ("TSO", "Until", "Granted by, and why"))),
            derogations,
            "Derogations",
            "No TSO has a derogation.",
        ),
    ]
    if mistakes := [
        [Link(str(each), each.get_absolute_url()), each.due_on, taken_back_badge(entry)]
        for each in milestones
        if (entry := take_backs.get(each.pk))
    ]:
        heads = list(map(Column, ("Milestone", "Was due on", "State")))
        tables.append(Table("taken-back", heads, mistakes, "Taken back"))
    may_plan = act.is_operator or act.person.is_delegate
    context = {
        "tables": tables,
        "lead": "Each TSO's way to the platform. It is updated at least twice a year (Art 5(4)).",
        "actions": [("Plan a milestone", reverse("milestone"))] * may_plan,
    }
    return frame.tab_page(request, "roadmap", context)


def milestone(request: HttpRequest) -> HttpResponse:
    form = MilestoneForm(request.POST or None, initial=request.GET.dict())
    frame.own_tso_only(form, frame.insider(request))
    return frame.form_page(
        request,
        form,
        operations.plan_milestone,
        back=reverse("roadmap"),
        title="Plan a milestone or a derogation",
        lead="One that is planned already moves to the new day.",
    )


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    act = frame.insider(request)
    duty, today = get_object_or_404(visible_duties(act.person), pk=pk), market_date(act.at)
    is_asking = "done_on" in request.GET
    form = DoneForm(
        request.POST or (request.GET if is_asking else None), initial={"done_on": today}
    )
    form.fields["started_on"].required = duty.kind == "consultation"
    if request.method != "POST" and form.is_valid():
        lines = [f"It is recorded as done on {day(form.cleaned_data['done_on'])}, for good."]
        title, back = f"Is “{duty}” done?", duty.get_absolute_url()
        return ask_first(request, title, lines, back=back, button="It is done", form=form)
    if form.is_valid():
        with refusals_shown_on(form):
            operations.complete(duty, **form.cleaned_data, act=act)
            messages.success(request, "Recorded.")
            return redirect("duties")
    entry = take_back_of(duty)
    context = {
        "duty": duty,
        "state": taken_back_badge(entry) if entry else _state(duty, today),
        "form": not (duty.done_on or entry) and may_keep(duty, act.person) and form,
        "owner_form": OwnerForm(initial={"owner": str(duty.owner or "")}),
    }
    return render(request, "governance/duty.html", context)


@require_POST
def hand_over(request: HttpRequest, pk: int) -> HttpResponse:
    act = frame.insider(request)
    duty = get_object_or_404(visible_duties(act.person), pk=pk)
    if not (form := OwnerForm(request.POST)).is_valid():
        raise RefusedError("Choose a TSO of the registry, or the secretariat.")
    operations.hand_over(duty, **form.cleaned_data, act=act)
    messages.success(request, "Saved.")
    return redirect(duty)
