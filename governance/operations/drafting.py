"""A motion, from its draft to the opening of its vote."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.db import transaction

from formats.reading import Source
from governance.declaration import BLOCKING_MINORITY_CLAUSE
from governance.models import Meeting, Motion, MotionState, Paper, Voter
from governance.operations.common import lock_governance, mail_delegates, required
from governance.operations.effects import check_names, checked
from governance.queries.impact import impact
from governance.queries.members import electorate, is_members_delegate, states_without_tso
from governance.queries.motions import may_edit, version_of
from governance.rules import effects
from governance.rules.authority import highest_authority, vote_of
from governance.rules.voting import Procedure
from governance.signals import motion_changed
from grid import queries as grid
from grid.acts import Act
from grid.authorities import region_of
from grid.mistakes import take_back_of
from grid.models import StoredFile
from grid.operations.mail import addresses, queue_mail
from grid.operations.taking_back import take_back
from market.errors import RefusedError
from market.horizon import require_near
from web.templatetags.figures import moment

MOST_PAPERS = 20
MOST_PAPER_MIB = 20


@dataclass(frozen=True)
class Wording:
    title: str
    text: str
    procedure: str = Procedure.COMMITTEE  # empty: the vote that its parameters need
    region: Sequence[str] = ()
    is_methodology: bool = False
    expert_opinion: str = ""
    effect: effects.Effect | None = None


@transaction.atomic
def draft(
    wording: Wording,
    *,
    meeting: Meeting | None = None,
    closes_at: datetime | None = None,
    papers: Sequence[Source] = (),
    act: Act,
) -> Motion:
    if not (act.is_operator or is_members_delegate(act.person, act.at)):
        raise PermissionDenied("Only the secretariat or a member's delegate drafts a motion.")
    lock_governance()
    motion = Motion(drafted_at=act.at, proposer=act.user.tso if act.user else None)
    _word(motion, wording, act)
    _schedule(motion, meeting, closes_at, act)
    motion.save()
    act.record("drafted motion", motion, title=motion.title, effect=motion.effect_json)
    add_papers(motion, papers, act=act)
    if motion.proposer:
        _tell_secretariat(motion, f"{motion.proposer} has drafted it.", act)
    return motion


@transaction.atomic
def revise(
    motion: Motion,
    wording: Wording | None,
    *,
    meeting: Meeting | None = None,
    closes_at: datetime | None = None,
    papers: Sequence[Source] = (),
    version: str = "",
    act: Act,
) -> None:
    """With no wording, only where and when it is decided."""
    _take_up(motion, act)
    version_of(motion).require_seen(version)
    if wording and motion.first_stage_id:
        raise RefusedError("All TSOs decide on the very text that the members approved.")
    if wording:
        _word(motion, wording, act)
    _schedule(motion, meeting, closes_at, act)
    motion.save()
    act.record(
        "revised motion",
        motion,
        title=motion.title,
        text=motion.text,
        effect=motion.effect_json,
        meeting=meeting,
        closes_at=closes_at,
    )
    add_papers(motion, papers, act=act)


def _take_up(motion: Motion, act: Act) -> None:
    if not (act.is_operator or may_edit(motion, act.person)):
        raise PermissionDenied("Only the secretariat or its proposer changes a draft.")
    lock_governance()
    motion.refresh_from_db()
    if motion.state != MotionState.DRAFT:
        raise RefusedError(f"{motion} is {motion.state}, and only a draft can be changed.")


def _with_its_body(wording: Wording, act: Act) -> Wording:
    """Fill in who decides, where the drafter has left that to the parameters."""
    if not isinstance(wording.effect, effects.ParameterChange):
        return replace(wording, procedure=wording.procedure or Procedure.COMMITTEE)
    check_names(wording.effect)
    authority = highest_authority(wording.effect.values)
    if not wording.procedure:
        procedure, has_two_stages = vote_of(authority)
        wording = replace(wording, procedure=procedure, is_methodology=has_two_stages, region=())
    if wording.procedure == Procedure.REGIONAL and not wording.region:
        if (region := region_of(authority, act.at)) == []:
            raise RefusedError(f"This is for {authority.value}, and none is recorded yet.")
        return replace(wording, region=region or ())
    return wording


def _word(motion: Motion, wording: Wording, act: Act) -> None:
    wording = _with_its_body(wording, act)
    if (wording.procedure == Procedure.REGIONAL) != bool(wording.region):
        raise RefusedError("A regional motion names its region's TSOs, and no other motion does.")
    if wording.is_methodology and wording.procedure != Procedure.COMMITTEE:
        raise RefusedError(
            "A change of methodology goes to the steering committee first, and from there to all "
            "TSOs (Art 14(3))."
        )
    motion.title = " ".join(required(wording.title, "Give the motion a title.").split())
    motion.text = required(wording.text, "Write what is to be decided.")
    motion.procedure, motion.region = wording.procedure, sorted(set(wording.region))
    motion.is_methodology, motion.expert_opinion = wording.is_methodology, wording.expert_opinion
    if motion.region:
        members_only = not isinstance(wording.effect, effects.ParameterChange)
        electorate(motion.procedure, motion.region, act.at, members_only=members_only)
    _carry(motion, wording.effect, act)


def _carry(motion: Motion, effect: effects.Effect | None, act: Act) -> None:
    effect = checked(effect, motion, act)
    motion.effect_kind, motion.effect_json = effects.kind_of(effect), effects.to_json(effect)
    values = effect.values if isinstance(effect, effects.ParameterChange) else None
    motion.impact_json = impact(values, motion.impact_json) if values else []


def _schedule(
    motion: Motion, meeting: Meeting | None, closes_at: datetime | None, act: Act
) -> None:
    if meeting and Meeting.objects.filter(pk=meeting.pk).exclude(closed_at=None).exists():
        raise RefusedError(f"“{meeting}” is closed. Choose another meeting.")
    if meeting and take_back_of(meeting):
        raise RefusedError(f"“{meeting}” was taken back. Choose another meeting.")
    require_near(closes_at, act.at)
    if not (meeting or closes_at):
        raise RefusedError("Choose a meeting, or give a closing time for a circular resolution.")
    if closes_at and closes_at <= act.at:
        raise RefusedError(f"The closing time, {moment(closes_at)}, has passed. Give a later one.")
    if meeting and closes_at and closes_at <= meeting.starts_at:
        raise RefusedError("The vote would close before its meeting starts.")
    motion.meeting, motion.closes_at = meeting, closes_at


@transaction.atomic
def add_papers(motion: Motion, papers: Sequence[Source], *, act: Act) -> None:
    _take_up(motion, act)
    is_large = any(len(each.content) > MOST_PAPER_MIB << 20 for each in papers)
    if is_large or motion.papers.count() + len(papers) > MOST_PAPERS:
        raise RefusedError(f"A motion has at most {MOST_PAPERS} papers of {MOST_PAPER_MIB} MiB.")
    for each in papers:
        file = StoredFile.keep(each.content)
        Paper.objects.create(motion=motion, name=each.name[-255:], file=file)
        act.record("added paper", motion, name=each.name, sha256=file.pk)


@transaction.atomic
def remove_paper(paper: Paper, *, act: Act) -> None:
    _take_up(paper.motion, act)
    act.record("removed paper", paper.motion, name=paper.name, sha256=paper.file_id)
    paper.delete()


@transaction.atomic
def withdraw(motion: Motion, *, reason: str = "No reason was given.", act: Act) -> None:
    take_back(motion, reason=reason, act=act)


@transaction.atomic
def open_vote(motion: Motion, *, version: str = "", act: Act) -> None:
    """Freezes its text, its electorate, their weights, and the reading of Art 14(8)."""
    act.require_operator()
    _take_up(motion, act)
    version_of(motion).require_seen(version)
    _schedule(motion, motion.meeting, motion.closes_at, act)
    _carry(motion, motion.effect, act)
    members_only = not motion.parameter_names
    voters = electorate(motion.procedure, motion.region, act.at, members_only=members_only)
    for voter in voters:
        voter.motion = motion
    Voter.objects.bulk_create(voters)
    motion.applies_clause = grid.parameters().at(BLOCKING_MINORITY_CLAUSE.name, act.at) == "on"
    if motion.procedure == Procedure.ALL_TSOS:
        motion.states_without_tso = states_without_tso(act.at)
    motion.state, motion.opened_at = MotionState.OPEN, act.at
    motion.save()
    act.record("opened motion", motion, electorate=[voter.tso for voter in voters])
    motion_changed.send(Motion, motion=motion, act=act)
    mail_delegates(
        [voter.tso.code for voter in voters],
        subject=f"Please vote on {motion.name}",
        body=f"{motion.text}\n\n{until(motion)} You can change your ballot until then.",
        path=motion.get_absolute_url(),
        act=act,
    )


def until(motion: Motion) -> str:
    if motion.meeting and not motion.closes_at:
        return f"The vote closes at “{motion.meeting}”, on {moment(motion.meeting.starts_at)}."
    return f"The vote closes on {moment(motion.closes_at)}."


def draft_second_stage(first: Motion, *, act: Act) -> None:
    """The members have approved a change of methodology; all TSOs decide (Art 14(3)(b))."""
    copied = ("title", "text", "expert_opinion", "effect_kind", "effect_json", "impact_json")
    second = Motion.objects.create(
        **{name: getattr(first, name) for name in copied},
        procedure=Procedure.ALL_TSOS,
        is_methodology=True,
        first_stage=first,
        drafted_at=act.at,
    )
    Paper.objects.bulk_create(
        Paper(motion=second, name=each.name, file_id=each.file_id) for each in first.papers.all()
    )
    act.record("drafted second stage", second, first_stage=first)
    _tell_secretariat(second, f"The members have approved {first}. Now all TSOs decide.", act)


def _tell_secretariat(motion: Motion, why: str, act: Act) -> None:
    queue_mail(
        addresses(grid.operators()),
        subject=f"{motion.name} waits to be opened",
        body=why,
        path=motion.get_absolute_url(),
        now=act.at,
    )
