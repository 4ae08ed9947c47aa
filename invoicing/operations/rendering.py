"""Making a document's files, once, and sending them."""

import logging
from datetime import timedelta

from django.db import transaction

from grid import queries as grid
from grid.acts import Act
from grid.attempts import attempt, deaths
from grid.models import StoredFile
from grid.operations.mail import addresses, queue_mail
from invoicing.models import Document
from invoicing.rendering import einvoice, pdf, ubl, wording
from market.errors import RefusedError

log = logging.getLogger(__name__)

FORMS = ("pdf", "xml", "ubl")

_MOST_DEATHS = 3
_PAUSE = timedelta(minutes=10)


def _key(document_id: int) -> str:
    return f"render document {document_id}"


def attempt_render(document_id: int, *, act: Act) -> None:
    """A document on which workers keep dying counts as failed, and is tried only now and then."""
    lacking = Document.objects.filter(pk=document_id, pdf=None)
    if not lacking.exists():
        return
    with attempt(_key(document_id), most_deaths=_MOST_DEATHS, pause=_PAUSE, now=act.at) as this:
        if this.is_hopeless:
            lacking.update(
                render_error=f"The worker died on each of {this.deaths} tries, perhaps for lack "
                "of memory. It now tries every 10 minutes."
            )
        if this.may_start:
            render(document_id, act=act)


@transaction.atomic
def render(document_id: int, *, wait: bool = False, act: Act) -> None:
    """Does nothing if the files exist. Without `wait`, nor if another process is making them."""
    lacking = Document.objects.filter(pk=document_id, pdf=None)
    if not (document := lacking.select_for_update(skip_locked=not wait, no_key=True).first()):
        return
    try:
        xml = einvoice.write(document.content)
        page = pdf.write(document.content, xml)
    except Exception as error:
        log.exception("%s could not be rendered", document)
        lacking.update(render_error=f"{type(error).__name__}: {error}".replace("\0", ""))
        return
    files = {"pdf": StoredFile.keep(page), "xml": StoredFile.keep(xml)}
    lacking.update(render_error="", **files)
    act.record("stored document", document, pdf_sha256=files["pdf"].pk, xml_sha256=files["xml"].pk)
    content = document.content
    queue_mail(
        [content.party.email, *addresses(grid.analysts_of(document.tsos))],
        subject=f"{content.kind.label} {document}: {content.subject}",
        body="\n\n".join(filter(None, [content.remark, wording.payment_terms(content)])),
        path=document.get_absolute_url(),
        attachments={f"{document}.{ending}": file for ending, file in files.items()},
        key=f"document {document}",
        now=act.at,
    )


def file_name(document: Document, form: str) -> str:
    return f"{document}.ubl.xml" if form == "ubl" else f"{document}.{form}"


def file_of(document: Document, ending: str) -> bytes:
    """Return one of the FORMS. Whoever asks before a worker got to it waits for it to be made."""
    if ending == "ubl":
        return ubl.write(document.content)
    # What kills a worker would kill a web process too.
    if not document.pdf_id and deaths(_key(document.pk)) < _MOST_DEATHS:
        render(document.pk, wait=True, act=Act.of_system())
        document.refresh_from_db()
    if not (file := document.pdf if ending == "pdf" else document.xml):
        raise RefusedError(f"The files of {document} could not be made. It is being tried again.")
    return file.read()
