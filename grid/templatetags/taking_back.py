from typing import Any

from django import template
from django.db.models import Model
from django.utils.html import format_html

from grid.acts import Act
from grid.mistakes import take_back_of
from grid.views.taking_back import offered_url

register = template.Library()


@register.simple_tag(takes_context=True)
def take_back_button(context: template.RequestContext, row: Model) -> str:
    """Draw the button, if the user can take the row back."""
    url = offered_url(row, Act.of(context.request))
    if not url or take_back_of(row):
        return ""
    return format_html('<a class="button danger" href="{}">Take back</a>', url)


@register.inclusion_tag("grid/taken_back.html")
def taken_back_notice(row: Model) -> dict[str, Any]:
    """Say who took the row back and why, if anyone has."""
    return {"entry": take_back_of(row)}
