"""Give every POST form a key of its own, so that `grid.once` can tell when it is sent again.

This library is built into every template. It replaces Django's `csrf_token` tag, which no form
can leave out, so a template's author has nothing more to remember.
"""

import secrets

from django import template
from django.template.base import Parser, Token
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html
from django.utils.safestring import SafeString

FORM_KEY_FIELD = "form_key"

register = template.Library()


class _TokenAndKeyNode(CsrfTokenNode):
    def render(self, context: template.Context) -> SafeString:
        # Without `autocomplete`, Firefox may put the old key into a page that it loads anew.
        return format_html(
            '{}<input type="hidden" name="{}" value="{}" autocomplete="off">',
            super().render(context),
            FORM_KEY_FIELD,
            secrets.token_urlsafe(16),
        )


@register.tag
def csrf_token(parser: Parser, token: Token) -> template.Node:
    return _TokenAndKeyNode()
