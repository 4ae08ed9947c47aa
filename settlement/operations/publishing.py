"""Publishing a draft (Art 3(12), (13))."""

from collections.abc import Sequence

from django.conf import settings
from django.db import transaction

from formats import pack
from grid import queries as grid
from grid.acts import Act
from grid.models import Installation
from grid.operations.mail import addresses, queue_mail
from market.errors import RefusedError
from reconciliation.rules.wording import counted
from settlement import signals
from settlement.models import Acceptance, Approval, Position, Publication, Run, RunState
from settlement.operations.keeping import keep_approved_evidence
from settlement.operations.reviews import mark_corrected
from settlement.operations.runs import lock_month
from settlement.queries.checks import Check, check_of, must_acknowledge
from settlement.queries.reviews import awaiting_correction
from settlement.queries.runs import acceptances_of, runs_of, stored_pack
from settlement.rules.deadlines import review_deadline
from web.templatetags.figures import day
from web.versions import ChangedError


def needs_second_approval() -> bool:
    return bool(settings.SECOND_APPROVAL) and not Installation.is_demonstration()


class UnacceptedWarningsError(RefusedError):
    """The caller named no version of the warnings though it must, or named an outdated one."""

    def __init__(self, message: str, check: Check) -> None:
        super().__init__(message)
        self.check = check


class ChangedWarningsError(UnacceptedWarningsError, ChangedError):
    pass


def lasting_obstacle(run: Run) -> str:
    """Say why this run can never be published, whatever happens to its inputs."""
    if run.state != RunState.DRAFT:
        return f"Only a draft can be published, and run {run.number} is none."
    if later := runs_of(run.scheme_code, run.month).filter(number__gt=run.number).first():
        return f"Run {later.number} has replaced this draft."
    if run.edition != run.scheme.newest_edition:
        return (
            f"This draft follows edition {run.edition} of the rules, and the edition in use is "
            f"now {run.scheme.newest_edition}. Settle the month again."
        )
    return ""


def obstacle(run: Run, act: Act, changed_inputs: Sequence[str] | None = None) -> str:
    """Say why a draft cannot be published, if there is a reason.

    `changed_inputs` is the scheme's `changes_since`, for a caller that has already asked for it.
    """
    if reason := lasting_obstacle(run):
        return reason
    if act.at < (earliest := run.scheme.publishable_from(run.month)):
        return f"{run.month.name} has not {'ended' if earliest == run.month.end else 'begun'} yet."
    if run.corrects_id:
        answered = {answer.request for answer in run.answers.select_related("request")}
        if answered != set(awaiting_correction(run.scheme_code, run.month)):
            return "The accepted reviews have changed since this draft was made. Settle again."
    elif changed := run.scheme.changes_since(run) if changed_inputs is None else changed_inputs:
        listed = "; ".join(changed[:5]) + ("; and more" if len(changed) > 5 else "")
        return f"Inputs have changed since this draft was made ({listed}). Settle the month again."
    return ""


@transaction.atomic
def publish(run: Run, *, version: str | None = None, act: Act) -> Publication | None:
    """Give this operator's approval, and publish if no other is needed. None: one is.

    The approval accepts the draft's warnings. `version` names those that the operator saw.
    """
    act.require_operator()
    lock_month(run.scheme_code, run.month)
    run.refresh_from_db()
    if run.state == RunState.PUBLISHED:
        return Publication.objects.get(run=run)
    if reason := obstacle(run, act):
        raise RefusedError(reason)
    if not run.corrects_id:
        run.scheme.check_start(run.month)
    # Only a correction gets this far with newer data.
    check = check_of(run, None if run.corrects_id else ())
    _require_accepted(check, version, act)
    _approve(check, is_acknowledged=bool(version), act=act)
    # The command line does not say who is at it, so it publishes only for a lone operator.
    is_lone = act.user is None and grid.operators().count() <= 1
    if needs_second_approval() and not is_lone and len(check.approvers) < 2:
        _ask_for_approval(check, act)
        return None
    return _freeze(run, act)


def _require_accepted(check: Check, version: str | None, act: Act) -> None:
    try:
        check.version.require_seen(version)
    except ChangedError as error:
        raise ChangedWarningsError(str(error), check) from None
    if check.warnings and not version and must_acknowledge(act.at):
        raise UnacceptedWarningsError(
            f"This draft has {counted(len(check.warnings), 'warning')}, and is not approved. "
            f"To accept what they say, approve it again with their version, {check.version.id}.",
            check,
        )


def _approve(check: Check, *, is_acknowledged: bool, act: Act) -> None:
    """Record the approval with the warnings that it accepts, unless it is a repeat."""
    run, version = check.run, check.version.id
    approval, _ = Approval.objects.get_or_create(run=run, user=act.user, defaults={"at": act.at})
    last = acceptances_of(run).last()
    own = approval.acceptances.last()
    # The run's last acceptance must always hold the warnings that it is published with.
    is_repeat = own and last and own.version == last.version == version
    if own and is_repeat and own.is_acknowledged >= is_acknowledged:
        return
    Acceptance.objects.create(
        approval=approval,
        username=act.user.username if act.user else "",
        at=act.at,
        version=version,
        is_acknowledged=is_acknowledged,
        warnings_json=[each.to_json() for each in check.warnings],
    )
    act.record("approved run", run, warnings=len(check.warnings), version=version)


def _ask_for_approval(check: Check, act: Act) -> None:
    run, count = check.run, len(check.warnings)
    warned = f" It has {counted(count, 'warning')}, which an approval accepts." if count else ""
    queue_mail(
        addresses(grid.operators().exclude(pk__in=[user.pk for user in check.approvers])),
        subject=f"Please approve {run}",
        body=f"This draft is published once two operators have approved it.{warned}",
        path=run.get_absolute_url(),
        key=f"approve run {run.pk}, warnings {check.version.id}",
        now=act.at,
    )


def _freeze(run: Run, act: Act) -> Publication:
    kept = keep_approved_evidence(run)
    run.state = RunState.PUBLISHED
    months = int(grid.parameters().at("review_months", act.at))
    publication = Publication.objects.create(
        run=run,
        published_at=act.at,
        review_deadline=review_deadline(act.at, months),
        pack_id=kept.digests[0],
        manifest_sha256=pack.sha256(stored_pack(run)[pack.MANIFEST]),
    )
    run.save(update_fields=["state"])
    act.record(
        "published run",
        run,
        review_deadline=publication.review_deadline,
        manifest_sha256=publication.manifest_sha256,
    )
    if run.corrects_id:
        run.scheme.reviewer.adopt(run, act)
        mark_corrected(run, act=act)
    _announce(publication, act)
    signals.published.send(Publication, publication=publication, act=act)
    return publication


def _announce(publication: Publication, act: Act) -> None:
    run = publication.run
    parties = Position.objects.filter(statement_id=run.pk).values_list("tsos", flat=True)
    what = "A correction" if run.corrects_id else "The settlement"
    scope = "the figures that it changes" if run.corrects_id else "its inputs or calculation"
    for tso in sorted({tso for tsos in parties for tso in tsos}):
        queue_mail(
            addresses(grid.analysts_of([tso])),
            subject=f"{run} is published",
            body=(
                f"{what} of {run.month.name} is published. You may ask for a review of {scope} "
                f"until {day(publication.review_deadline)}, 24:00 market time."
            ),
            path=run.get_absolute_url(),
            now=act.at,
        )
