from celery import shared_task

from grid.acts import Act
from grid.attempts import attempt_with_pauses
from invoicing.models import Backlog, Document
from invoicing.operations import holding, issuing, numbering, reminders, rendering


@shared_task(reject_on_worker_lost=True)
def render_document(document_id: int) -> None:
    rendering.attempt_render(document_id, act=Act.of_system())


@shared_task
def resume_documents() -> None:
    """Also tries failed files again, and notices billing details whose first day has come."""
    holding.notice_restore(act=Act.of_system())
    for document_id in Document.objects.filter(pdf=None).values_list("pk", flat=True):
        numbering.queue_rendering(document_id)
    if Backlog.objects.exists():
        act = Act.of_system()
        with attempt_with_pauses("issuing the documents that wait", act.at) as this:
            if this.may_start:
                issuing.issue_backlog(act=act)


@shared_task
def send_reminders() -> None:
    reminders.send_reminders(act=Act.of_system())
