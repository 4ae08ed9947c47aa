from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from grid.acts import user_of
from settlement.models import Run, RunState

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
