"""The audit trail and the outgoing mail."""

import re
from collections.abc import Sequence

from django.contrib import messages
from django.core.paginator import Page
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect

from grid import chain, queries
from grid.acts import Act, user_of
from grid.audit_search import AuditSearch
from grid.models import AuditEntry, Mail, User
from grid.operations.mail import dismiss_refused, retry_now, undelivered
from web.tables import PAGE_SIZE, Badge, Column, Table, page, paged

_NOTHING = "Nothing found."


def _describe(value: object) -> str:
    if isinstance(value, dict):
        told = {name: _describe(each) for name, each in value.items() if each not in (None, "", [])}
        return ", ".join(
            f"{name} ({text})" if isinstance(value[name], dict | list) else f"{name} {text}"
            for name, text in told.items()
        )
    return "; ".join(map(_describe, value)) if isinstance(value, list) else str(value)


def _reader(request: HttpRequest) -> User:
    if not (user := user_of(request)).sees_everything:
        raise Http404
    return user


def _row(entry: AuditEntry) -> list[object]:
    link, who = getattr(entry, "link", None), str(entry.user or "system")
    place = link and link.position
    return [place, entry.at, who, entry.action, entry.subject, _describe(entry.details)]


def audit(request: HttpRequest) -> HttpResponseBase:
    search = AuditSearch(request.GET, queries.visible_audit(_reader(request)))
    entries = search.qs if search.is_valid() else AuditEntry.objects.none()
    if request.GET.get("download") == "chain":
        return chain_response(entries)
    shown = paged(request, entries.select_related("user", "link"))
    columns = [Column("Position", numeric=True)]
    columns += map(Column, ("When", "Who", "Did", "Subject", "Details"))
    table = Table("audit", columns, list(map(_row, shown)), "Audit trail", _NOTHING, page=shown)
    context = {"table": table, "form": search.form, "anchor": chain.head()}
    return page(request, "grid/log.html", context)


def chain_response(entries: QuerySet[AuditEntry]) -> StreamingHttpResponse:
    disposition = {"Content-Disposition": 'attachment; filename="audit.jsonl"'}
    return StreamingHttpResponse(chain.export(entries), "application/jsonl", headers=disposition)


def _state(mail: Mail) -> Badge:
    if mail.sent_at:
        return Badge("sent", "good")
    if mail.given_up_at:
        return Badge("refused", "" if mail.is_dismissed else "bad")
    return Badge("will be tried again", "bad") if mail.tries else Badge("queued")


def _mail_table(name: str, title: str, mails: Sequence[Mail]) -> Table:
    rows = [
        [each.queued_at, ", ".join(each.recipients), each.subject, _state(each), each.last_error]
        for each in mails
    ]
    columns = list(map(Column, ("Queued", "To", "Subject", "State", "Last error")))
    pages = mails if isinstance(mails, Page) else None
    return Table(name, columns, rows, title, _NOTHING, page=pages)


def mail(request: HttpRequest) -> HttpResponse:
    user = _reader(request)
    if request.method == "POST":
        if "dismiss" in request.POST:
            ids = map(int, re.findall("[0-9]{1,18}", request.POST["dismiss"]))
            count = dismiss_refused(ids, act=Act.of(request))
            messages.success(request, f"Refused e-mails taken off the first page: {count}.")
        else:
            count = retry_now(act=Act.of(request))
            messages.success(request, f"E-mails that are being tried again now: {count}.")
        return redirect("mail")
    found = queries.visible_mail(user).filter(subject__icontains=request.GET.get("q", ""))
    shown = paged(request, found)
    refused = list(undelivered().exclude(given_up_at=None)[:PAGE_SIZE])
    context = {
        "table": _mail_table("mail", "Outgoing mail", shown),
        "failing": undelivered().filter(given_up_at=None).first(),
        "refused": refused and _mail_table("refused", "Refused for good", refused),
        "refused_ids": " ".join(str(each.pk) for each in refused),
    }
    return page(request, "grid/log.html", context)
