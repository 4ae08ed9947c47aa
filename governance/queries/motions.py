"""Motions, meetings and decisions, and who may see them."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from text_unidecode import unidecode

from governance.models import Ballot, Enactment, Meeting, Motion, MotionState, Paper, Proxy, Voter
from governance.queries.members import has_membership, member_tsos
from governance.rules.authority import REGULATED
from governance.rules.voting import Outcome
from grid.models import Tso, User
from grid.origins import Origin, with_approval
from market.time import midnight
from web.templatetags.figures import moment
from web.versions import Version

_MOST_DESCRIBED_CHARACTERS = 300


def visible_motions(user: User) -> QuerySet[Motion]:
    """A draft is its proposer's. Outside the platform, a TSO sees what it may vote on."""
    if user.sees_everything:
        return Motion.objects.all()
    if not user.is_delegate:
        return Motion.objects.none()
    is_put = Q(opened_at__isnull=False)
    if not has_membership(user):
        is_put &= Q(Exists(Voter.objects.filter(motion=OuterRef("pk"), tso=user.tso)))
    return Motion.objects.filter(Q(proposer=user.tso) | is_put)


def visible_meetings(user: User) -> QuerySet[Meeting]:
    if user.sees_everything or (user.is_delegate and has_membership(user)):
        return Meeting.objects.all()
    if not user.is_delegate:
        return Meeting.objects.none()
    takes_part = Exists(Voter.objects.filter(motion__meeting=OuterRef("pk"), tso=user.tso))
    return Meeting.objects.filter(takes_part)


def visible_minutes(user: User) -> QuerySet[Meeting]:
    """They tell of the members' own decisions too."""
    may_read = user.sees_everything or (user.is_delegate and has_membership(user))
    return Meeting.objects.filter(closed_at__isnull=False) if may_read else Meeting.objects.none()


def visible_ballots(user: User) -> QuerySet[Ballot]:
    ballots = Ballot.objects.filter(voter__motion__in=visible_motions(user))
    return ballots.select_related("voter__tso", "proxy__holder", "user")


def visible_proxies(user: User) -> QuerySet[Proxy]:
    scope = Q(motion__in=visible_motions(user)) | Q(meeting__in=visible_meetings(user))
    return Proxy.objects.filter(scope).select_related("giver", "holder", "meeting", "motion")


def may_edit(motion: Motion, user: User) -> bool:
    return user.is_operator or (user.is_delegate and motion.proposer_id == user.tso_id)


def invited_to(meeting: Meeting) -> QuerySet[Tso]:
    """The members, and whoever else may vote on one of its motions."""
    voters = Voter.objects.filter(motion__meeting=meeting).values("tso")
    members = member_tsos(meeting.starts_at).values("pk")
    return Tso.objects.filter(Q(pk__in=members) | Q(pk__in=voters))


def attendance_at(meeting: Meeting, before: datetime | None = None) -> dict[str, bool]:
    rows = meeting.attendances.filter(at__lt=before) if before else meeting.attendances.all()
    return dict(rows.values_list("tso__code", "is_present"))


def _holding(words: str, rows: Iterable[tuple[Any, ...]], *, prefix: str = "") -> Q:
    """The rows, each an id and texts, that have every word, whatever its case and accents.

    PostgreSQL folds only ASCII in the C locale, and a register is small enough to read.
    """
    wanted = unidecode(words).lower().split()

    def has_all(name: str, texts: list[str | None]) -> bool:
        text = unidecode(" ".join(filter(None, texts))).lower()
        return all(word == name or word in text for word in wanted)

    return Q(pk__in=[pk for pk, *texts in rows if has_all(prefix and f"{prefix}{pk}", texts)])


def search_motions(motions: QuerySet[Motion], words: str) -> QuerySet[Motion]:
    fields = ("pk", "title", "text", "expert_opinion", "meeting__title", "enactment__note")
    rows = motions.prefetch_related(None).values_list(*fields)
    return motions.filter(_holding(words, rows, prefix="m")) if words.strip() else motions


def search_minutes(user: User, words: str) -> QuerySet[Meeting]:
    meetings = visible_minutes(user)
    if not words.strip():
        return meetings
    decided = search_motions(Motion.objects.filter(state=MotionState.CLOSED), words)
    found = _holding(words, meetings.values_list("pk", "title", "notes", "place"))
    for texts in (("items__title", "items__text"), ("actions__text",)):
        found |= _holding(words, meetings.values_list("pk", *texts))
    return meetings.filter(found | Q(pk__in=decided.values("meeting")))


_LACKS_ANSWER = Q(effect_json__values__has_any_keys=REGULATED, regulators_answer=None)


def adopted_and_not_enacted() -> QuerySet[Motion]:
    adopted = Motion.objects.filter(decision__outcome=Outcome.ADOPTED, enactment=None)
    return adopted.exclude(effect_kind="").exclude(is_methodology=True, first_stage=None)


def awaiting_regulators() -> QuerySet[Motion]:
    return adopted_and_not_enacted().filter(_LACKS_ANSWER)


def awaiting_enactment() -> QuerySet[Motion]:
    """Return those that wait for nobody, but could not be applied."""
    return adopted_and_not_enacted().exclude(pk__in=awaiting_regulators())


def _origin_title(motion: Motion) -> str:
    if answer := getattr(motion, "regulators_answer", None):
        return with_approval(f"Motion {motion}", answer.reference, answer.decided_on)
    return f"Motion {motion}"


def parameter_origins(user: User) -> list[Origin]:
    visible = set(visible_motions(user).values_list("pk", flat=True))
    enacted = Enactment.objects.filter(motion__effect_kind="parameters", is_void=False)
    return [
        Origin(
            name,
            midnight(each.effective_on),
            value,
            _origin_title(each.motion),
            each.motion.get_absolute_url() if each.motion_id in visible else "",
        )
        for each in enacted.select_related("motion__regulators_answer")
        for name, value in each.motion.effect_json["values"].items()
    ]


def version_of(motion: Motion, papers: Iterable[Paper] | None = None) -> Version:
    """Describe what is put to the vote. `papers` saves a query where they are loaded already."""
    papers = list(motion.papers.all() if papers is None else papers)
    facts = {
        "Title": motion.title,
        "Text": _beginning_of(motion.text),
        "Expert opinion": _beginning_of(motion.expert_opinion),
        "Who decides": " ".join([motion.get_procedure_display(), *motion.region]),
        "Closing time": moment(motion.closes_at) if motion.closes_at else "",
        "Papers": ", ".join(each.name for each in papers),
        **{f"It carries, {name}": _in_words(value) for name, value in motion.effect_json.items()},
    }
    whole = (motion.text, motion.expert_opinion, motion.is_methodology, motion.meeting_id)
    return Version(facts, hidden=(*whole, [each.file_id for each in papers]))


def _beginning_of(text: str) -> str:
    return text[:_MOST_DESCRIBED_CHARACTERS] + "…" * (len(text) > _MOST_DESCRIBED_CHARACTERS)


def _in_words(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {each}" for name, each in sorted(value.items()))
    return "" if value is None else str(value)
