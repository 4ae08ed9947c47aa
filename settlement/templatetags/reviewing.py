from django import template
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from grid.acts import user_of
from grid.mistakes import take_back_of
from settlement.models import Run, RunState
from settlement.queries.runs import visible_results

register = template.Library()


@register.simple_tag(takes_context=True)
def review_link(
    context: template.RequestContext,
    run: Run,
    periods: range | None = None,
    text: str = "",
    *subject: str,
) -> SafeString:
    """Opens the request form on a figure: a button, or with a text and a subject, a small link."""
    user = user_of(context.request)
    if run.state != RunState.PUBLISHED or not user.handles_data:
        return SafeString()
    query = {"first": str(periods.start), "stop": str(periods.stop)} if periods else {}
    query |= {"subject": "/".join(subject)} if subject else {}
    url = reverse("review-ask", args=[run.pk], query=query)
    return format_html(
        '<a class="{}" href="{}">{}</a>',
        "quiet" if text else "button",
        url,
        text or "Ask for a review",
    )


@register.simple_tag(takes_context=True)
def outdated_note(context: template.RequestContext, run: Run) -> SafeString:
    """Say that a later run has replaced this page's figures, and link to the same page there."""
    request = context.request
    if run.state == RunState.TAKEN_BACK:
        return render_to_string("grid/taken_back.html", {"entry": take_back_of(run)})
    later = (
        visible_results(user_of(request))
        .filter(scheme_code=run.scheme_code, first_day=run.first_day, number__gt=run.number)
        .exclude(state=RunState.TAKEN_BACK)
    )
    is_published = run.state == RunState.PUBLISHED
    if not (newer := (later.filter(state=RunState.PUBLISHED) if is_published else later).first()):
        return SafeString()
    same_page = request.path.replace(f"/{run.pk}/", f"/{newer.pk}/", 1)
    return format_html(
        '<p class="notice warning">These figures are outdated: run {} has {} them. '
        '<a href="{}">Open this page in run {}</a>.</p>',
        newer.number,
        "corrected" if is_published else "replaced",
        same_page,
        newer.number,
    )
