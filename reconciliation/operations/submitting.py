"""A file from a page or the API: stored whole or not at all, and with a receipt either way."""

import hashlib
from dataclasses import asdict, replace
from datetime import datetime, timedelta

from django.db import transaction

from formats.kinds import KINDS
from formats.reading import Source
from grid.acts import Act, require_sender
from grid.db import lock
from grid.models import Area, KFactor, Tso
from grid.operations.dated import INPUTS_LOCK, edit_timeline
from grid.timelines import k_factor_edits
from market.errors import RefusedError
from reconciliation.models import Submission, Upload
from reconciliation.operations.documents import record_documents, take_back_cancelled
from reconciliation.operations.matching import agree, store_standing
from reconciliation.operations.storing import keep_file
from reconciliation.queries.plans import K_FACTORS, Parcel, Plan, plan_for
from reconciliation.queries.remembered import header_hash

UPLOAD_LIFE = timedelta(days=1)
STALE_PREVIEW = "Other data has arrived since your preview, so nothing was stored. Check it again."


class StalePreviewError(RefusedError):
    pass


def sender_of(act: Act) -> Tso | None:
    """None for an operator."""
    require_sender(act)
    return None if act.is_operator else act.person.tso


def preview(parcel: Parcel, *, act: Act) -> Plan:
    sender = sender_of(act)
    return plan_for(parcel, sender.code if sender else None, act.at)


@transaction.atomic
def submit(
    parcel: Parcel,
    *,
    channel: str,
    idempotency_key: str = "",
    previewed: str | None = None,
    act: Act,
) -> tuple[Submission, bool]:
    """The receipt, and whether it is new. `previewed` is the fingerprint of the plan shown."""
    sender = sender_of(act)
    lock(INPUTS_LOCK)
    if idempotency_key and (earlier := _sent_before(parcel, sender, idempotency_key)):
        return earlier, False
    plan = preview(parcel, act=act)
    if previewed not in (None, plan.fingerprint):
        raise StalePreviewError(STALE_PREVIEW)
    if plan.cancelled and not plan.faults:
        take_back_cancelled(plan.cancelled, parcel.reading, act)
        # What is left of the file now meets other stored values.
        warnings, plan = plan.warnings, preview(parcel, act=act)
        plan.warnings = warnings
    receipt = carry_out(
        plan, channel=channel, sender=sender, idempotency_key=idempotency_key, act=act
    )
    return receipt, True


def carry_out(
    plan: Plan, *, channel: str, sender: Tso | None, idempotency_key: str = "", act: Act
) -> Submission:
    """Keep the file, and its values unless it is refused. The caller holds INPUTS_LOCK."""
    submission = keep_file(
        replace(plan.parcel.reading, notes=plan.notes),
        channel=channel,
        sender=sender,
        faults=plan.faults,
        warnings=plan.warnings,
        effects=[asdict(effect) for effect in plan.effects],
        options=plan.parcel.options,
        header_hash=header_hash(plan.parcel.reading),
        idempotency_key=idempotency_key,
        act=act,
    )
    if not plan.faults:
        _store(submission, plan, act)
    return submission


def _sent_before(parcel: Parcel, sender: Tso | None, key: str) -> Submission | None:
    earlier = Submission.objects.filter(sender=sender, idempotency_key=key).first()
    sha256 = hashlib.sha256(parcel.reading.source.content).hexdigest()
    request = (sha256, parcel.reading.kind, parcel.options)
    if earlier and (earlier.file_id, earlier.kind, earlier.options) != request:
        raise RefusedError(
            f"This key belongs to submission {earlier.pk}, which has another file, kind or "
            "options. Send each new file with a new key."
        )
    return earlier


def _store(submission: Submission, plan: Plan, act: Act) -> None:
    record_documents(submission, plan.parcel.reading, plan.series)
    if submission.kind == K_FACTORS:
        for code, edits in k_factor_edits(plan.k_factors).items():
            edit_timeline(KFactor, {"area": Area.objects.get(code=code)}, *edits, act=act)
    elif plan.price_steps:
        action = f"sent prices for {submission.sender}" if submission.sender else "gave prices"
        for before, after in plan.price_steps:
            store_standing(submission, before, after, action=action, act=act)
    elif plan.series and not plan.steps:
        agree(submission, KINDS[submission.kind], plan.series, act=act)
    for step in plan.steps:
        action = f"sent values for {submission.sender}"
        store_standing(submission, step.before, step.after, action=action, act=act)


def hold(source: Source, *, act: Act) -> Upload:
    """Keep a file for its preview, so that what is confirmed is what was shown."""
    sender_of(act)
    return Upload.objects.create(
        user=act.person, file_name=source.name[-255:], content=source.content, uploaded_at=act.at
    )


def discard_old_uploads(now: datetime) -> None:
    Upload.objects.filter(uploaded_at__lt=now - UPLOAD_LIFE).only("pk").delete()
