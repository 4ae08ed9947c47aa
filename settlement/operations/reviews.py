"""A review's way from request to decision (Art 3(13))."""

from collections.abc import Callable, Sequence
from functools import partial

from django.core.exceptions import PermissionDenied
from django.db import transaction

from formats.reading import Source
from grid import queries as grid
from grid.acts import Act
from grid.models import StoredFile
from grid.operations.mail import addresses, queue_mail
from grid.operations.taking_back import take_back
from market.errors import RefusedError
from settlement.models import (
    Attachment,
    Confirmation,
    Proposal,
    ReviewEvent,
    ReviewRequest,
    ReviewState,
    Run,
    RunState,
)
from settlement.models.reviews import PROPOSED_VALUES
from settlement.operations.runs import lock_month
from settlement.queries import previews
from settlement.queries.effects import effect_of, version_of
from settlement.queries.previews import Preview, Question
from settlement.queries.reviews import answers, awaiting_correction, involving
from settlement.schemes import CALCULATION

MOST_ATTACHMENTS = 10
MOST_ATTACHMENT_MIB = 20


@transaction.atomic
def ask(
    run: Run, question: Question, *, reason: str, attachments: Sequence[Source] = (), act: Act
) -> ReviewRequest:
    lock_month(run.scheme_code, run.month)
    run = previews.in_force(run)
    shown = previews.preview(run, question, act)
    request = ReviewRequest.objects.create(
        run=run,
        tso=act.person.tso,
        opened_at=act.at,
        deadline=previews.check_deadline(run, question, act.at),
        subject=question.subject,
        subject_name=shown.subject_name,
        start=question.start,
        end=question.end,
        reason=_required(reason, "Give the reason for the review."),
        neighbours=_neighbours(question, shown, act),
    )
    _store_proposal(request, shown)
    files = [*attachments, *filter(None, [question.upload])]
    _note(request, "submitted", reason, files, act)
    return request


@transaction.atomic
def amend(
    request: ReviewRequest, *, typed: str = "", upload: Source | None = None, act: Act
) -> None:
    """Other values for the same figures, also after the deadline. Neighbours are asked anew."""
    _begin(request, act, undecided=True)
    if not (act.is_operator or act.person.tso == request.tso):
        raise PermissionDenied("Only who asked for the review, or an operator, proposes values.")
    question = Question(request.subject, request.start, request.end, typed, upload)
    shown = previews.preview(previews.in_force(request.run), question, act)
    if not shown.proposed:
        raise RefusedError("Type or upload the values.")
    _store_proposal(request, shown)
    # Values that an operator proposes need the word of the TSO that asked, too.
    request.neighbours = _neighbours(question, shown, act)
    request.save(update_fields=["neighbours"])
    _note(request, PROPOSED_VALUES, "", [upload] if upload else [], act)


def _neighbours(question: Question, shown: Preview, act: Act) -> list[str]:
    touched = shown.run.scheme.reviewer.neighbours(shown.run, question.subject, shown.proposed)
    return sorted(touched - {act.person.tso.code if act.person.tso else ""})


def _store_proposal(request: ReviewRequest, shown: Preview) -> None:
    if shown.proposed:
        totals = {party: str(amount) for party, amount in shown.totals_eur.items()}
        Proposal.objects.create(
            request=request, run=shown.run, values=shown.proposed, totals_json=totals
        )


@transaction.atomic
def comment(
    request: ReviewRequest, *, text: str, attachments: Sequence[Source] = (), act: Act
) -> None:
    _begin(request, act)
    if not attachments:
        _required(text, "Write a comment, or attach a file.")
    _note(request, "commented", text, attachments, act)


@transaction.atomic
def answer(
    request: ReviewRequest, *, agrees: bool, text: str = "", version: str = "", act: Act
) -> None:
    """A neighbour confirms or disputes. It may change its mind until the decision."""
    _begin(request, act, undecided=True)
    if not (tso := act.person.tso) or tso.code not in request.neighbours:
        raise PermissionDenied("Only a TSO that was asked can confirm or dispute.")
    _require_seen(request, version, act)
    if not agrees:
        _required(text, "Say why you dispute it.")
    Confirmation.objects.create(request=request, proposal=request.proposal, tso=tso, agrees=agrees)
    _note(request, "confirmed" if agrees else "disputed", text, [], act)


@transaction.atomic
def take_up(request: ReviewRequest, *, text: str = "", act: Act) -> None:
    act.require_operator()
    _begin(request, act, undecided=True)
    if request.state == ReviewState.SUBMITTED:
        _move(request, ReviewState.UNDER_REVIEW, "took it under review", text, act)


@transaction.atomic
def accept(request: ReviewRequest, *, text: str = "", version: str = "", act: Act) -> None:
    act.require_operator()
    _begin(request, act, undecided=True)
    _require_seen(request, version, act)
    if request.subject != CALCULATION and not request.proposal:
        raise RefusedError("This review proposes no values yet. Add them first.")
    if unconfirmed := [code for code, agrees in answers(request).items() if not agrees]:
        _required(
            text, f"{', '.join(unconfirmed)} has not confirmed. Say why you accept it anyway."
        )
    run = previews.in_force(request.run)
    together = [*awaiting_correction(run.scheme_code, run.month), request]
    run.scheme.reviewer.recompute(run, [each.proposal.values for each in together if each.proposal])
    _move(request, ReviewState.ACCEPTED, "accepted", text, act)


@transaction.atomic
def reject(request: ReviewRequest, *, text: str, version: str = "", act: Act) -> None:
    """Also one that was accepted, until its correction is published. A draft is taken back."""
    act.require_operator()
    _begin(request, act)
    if not request.is_open:
        raise _closed(request)
    _require_seen(request, version, act)
    _move(request, ReviewState.REJECTED, "rejected", _required(text, "Give the reasons."), act)
    corrections = Run.objects.filter(answers__request=request)
    if running := corrections.filter(state=RunState.RUNNING).first():
        raise RefusedError(f"Run {running.number} is correcting the month for it. Wait for that.")
    for draft in corrections.filter(state=RunState.DRAFT):
        take_back(draft, reason=f"It was made for {request}, which is rejected.", act=act)


@transaction.atomic
def withdraw(request: ReviewRequest, *, text: str = "", act: Act) -> None:
    _begin(request, act, undecided=True)
    if act.person.tso != request.tso:
        raise PermissionDenied("Only who asked for a review can withdraw it.")
    _move(request, ReviewState.WITHDRAWN, "withdrew it", text, act)


STEPS: dict[str, Callable[..., None]] = {
    "comment": comment,
    "confirm": partial(answer, agrees=True),
    "dispute": partial(answer, agrees=False),
    "take-up": take_up,
    "accept": accept,
    "reject": reject,
    "withdraw": withdraw,
}
# Those that judge the proposed values, and so hold only for the version that the user saw.
_JUDGING_STEPS = ("confirm", "dispute", "accept", "reject")


@transaction.atomic
def take_step(
    request: ReviewRequest,
    name: str,
    *,
    text: str = "",
    attachments: Sequence[Source] = (),
    version: str = "",
    act: Act,
) -> None:
    """One of STEPS by its name. Files that come with a decision are attached just before it."""
    if name not in STEPS:
        raise RefusedError(f"A review takes one of these steps: {', '.join(STEPS)}.")
    if name == "comment":
        comment(request, text=text, attachments=attachments, act=act)
        return
    if attachments:
        comment(request, text="", attachments=attachments, act=act)
    seen = {"version": version} if name in _JUDGING_STEPS else {}
    STEPS[name](request, text=text, **seen, act=act)


def mark_corrected(run: Run, *, act: Act) -> None:
    for each in run.answers.select_related("request"):
        each.request.corrected_in = run
        each.request.save(update_fields=["corrected_in"])
        _note(each.request, f"published the correction, run {run.number}", "", [], act)


def _begin(request: ReviewRequest, act: Act, *, undecided: bool = False) -> None:
    writes = act.person.handles_data
    if not writes or not involving(act.person).filter(pk=request.pk).exists():
        raise PermissionDenied("You have no part in this review.")
    lock_month(request.run.scheme_code, request.run.month)
    request.refresh_from_db()
    if undecided and not request.is_undecided:
        raise _closed(request)


def _require_seen(request: ReviewRequest, version: str, act: Act) -> None:
    if version:
        version_of(request, effect_of(request), act.person).require_seen(version)


def _closed(request: ReviewRequest) -> RefusedError:
    state = "corrected" if request.corrected_in_id else request.get_state_display().lower()
    return RefusedError(f"This review has been {state} already.")


def _required(text: str, message: str) -> str:
    if not text.strip():
        raise RefusedError(message)
    return text


def _move(request: ReviewRequest, state: ReviewState, action: str, text: str, act: Act) -> None:
    request.state = state
    request.save(update_fields=["state"])
    _note(request, action, text, [], act)


def _note(
    request: ReviewRequest, action: str, text: str, files: Sequence[Source], act: Act
) -> None:
    """Into the history and the audit trail, and by e-mail to all who take part."""
    if len(files) > MOST_ATTACHMENTS or any(
        len(f.content) > MOST_ATTACHMENT_MIB << 20 for f in files
    ):
        raise RefusedError(
            f"Attach at most {MOST_ATTACHMENTS} files of {MOST_ATTACHMENT_MIB} MiB each."
        )
    event = ReviewEvent.objects.create(
        request=request, at=act.at, user=act.user, action=action, text=text
    )
    for file in files:
        Attachment.objects.create(
            event=event, name=file.name[-255:], file=StoredFile.keep(file.content)
        )
    act.record(f"review: {action}", request, about=request.title, files=[f.name for f in files])
    waiting = {code for code, agrees in answers(request).items() if agrees is None}
    tsos = sorted({*request.neighbours, *([request.tso.code] if request.tso else [])})
    for code, people in [
        ("", grid.operators()),
        *((code, grid.analysts_of([code])) for code in tsos),
    ]:
        plea = "It touches your figures. Please confirm or dispute it."
        parts = [
            f"{act.user or 'The operator'} {action}.",
            text,
            plea * (code in waiting and request.is_undecided),
        ]
        queue_mail(
            addresses(person for person in people if person != act.user),
            subject=f"Review {request.pk}: {request.title}: {action}",
            body="\n\n".join(filter(None, parts)),
            path=request.get_absolute_url(),
            now=act.at,
        )
