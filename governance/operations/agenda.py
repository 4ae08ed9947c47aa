"""A meeting's information items, their papers, and the actions of its minutes."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction

from formats.reading import Source
from governance.models import Action, InformationItem, ItemPaper, Meeting
from governance.operations.common import required, take_up_meeting
from governance.operations.drafting import MOST_PAPER_MIB, MOST_PAPERS
from governance.queries.motions import invited_to
from grid.acts import Act
from grid.models import StoredFile, Tso
from market.errors import RefusedError
from market.horizon import require_near
from market.time import market_date
from web.templatetags.figures import day

MOST_ITEMS = 50
MOST_ACTIONS = 100


def _take_up(meeting: Meeting, act: Act) -> None:
    act.require_operator()
    take_up_meeting(meeting)


def _one_line(text: str, noun: str, most_characters: int) -> str:
    line = " ".join(required(text, f"{noun} cannot be empty.").split())
    if len(line) > most_characters:
        raise RefusedError(f"{noun} has at most {most_characters} characters.")
    return line


@transaction.atomic
def add_item(
    meeting: Meeting, *, title: str, text: str = "", papers: Sequence[Source] = (), act: Act
) -> InformationItem:
    _take_up(meeting, act)
    if meeting.items.count() >= MOST_ITEMS:
        raise RefusedError(f"An agenda has at most {MOST_ITEMS} information items.")
    title = _one_line(title, "An item's title", 150)
    item = InformationItem.objects.create(meeting=meeting, title=title, text=text)
    act.record("added agenda item", meeting, title=title)
    add_papers(item, papers=papers, act=act)
    return item


@transaction.atomic
def add_papers(item: InformationItem, *, papers: Sequence[Source], act: Act) -> None:
    _take_up(item.meeting, act)
    if not item.meeting.items.filter(pk=item.pk).exists():
        raise RefusedError(f"“{item}” is no longer on the agenda.")
    is_large = any(len(each.content) > MOST_PAPER_MIB << 20 for each in papers)
    if is_large or item.papers.count() + len(papers) > MOST_PAPERS:
        raise RefusedError(f"An item has at most {MOST_PAPERS} papers of {MOST_PAPER_MIB} MiB.")
    for each in papers:
        file = StoredFile.keep(each.content)
        ItemPaper.objects.create(item=item, name=each.name[-255:], file=file)
        act.record("added paper", item.meeting, item=item, name=each.name, sha256=file.pk)


@transaction.atomic
def remove_item(item: InformationItem, *, act: Act) -> None:
    """Take an item off the agenda, with its papers. The audit trail keeps what it was."""
    _take_up(item.meeting, act)
    papers = list(item.papers.values_list("name", "file"))
    act.record("removed agenda item", item.meeting, title=item.title, text=item.text, papers=papers)
    item.papers.all().delete()
    item.delete()


@transaction.atomic
def add_action(
    meeting: Meeting, *, text: str, owner: Tso | None = None, due_on: date, act: Act
) -> Action:
    """Note an action for the minutes. With no owner, it is the secretariat's."""
    _take_up(meeting, act)
    require_near(due_on, act.at)
    if meeting.actions.count() >= MOST_ACTIONS:
        raise RefusedError(f"The minutes have at most {MOST_ACTIONS} actions.")
    if owner and not invited_to(meeting).filter(pk=owner.pk).exists():
        raise RefusedError(f"{owner} is not invited to “{meeting}”, and cannot own its actions.")
    if due_on < (held_on := market_date(meeting.starts_at)):
        raise RefusedError(f"An action cannot be due before the meeting, on {day(held_on)}.")
    text = _one_line(text, "An action", 200)
    action = Action.objects.create(meeting=meeting, text=text, owner=owner, due_on=due_on)
    act.record("added action", meeting, text=text, owner=owner, due_on=due_on)
    return action


@transaction.atomic
def remove_action(action: Action, *, act: Act) -> None:
    _take_up(action.meeting, act)
    act.record(
        "removed action", action.meeting, text=action.text, owner=action.owner, due_on=action.due_on
    )
    action.delete()
