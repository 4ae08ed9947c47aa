"""How figures and times are written. These filters are built into every template."""

from datetime import date, datetime
from decimal import Decimal
from html import escape

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from market.time import MARKET_TZ, MONTH_ABBREVIATIONS, in_market_time

register = template.Library()


@register.filter
def number(value: Decimal | int | None) -> str:
    """With all its decimals, thousands separated, and a true minus sign."""
    if value is None:
        return "–"
    return f"{'−' if value < 0 else ''}{abs(Decimal(value)):,f}"


@register.filter
def signed(value: Decimal | int) -> str:
    return f"+{number(value)}" if value > 0 else number(value)


@register.filter
def term(value: Decimal | int) -> str:
    """A number inside a formula."""
    return f"({number(value)})" if value < 0 else number(value)


@register.filter
def unsigned(value: Decimal) -> str:
    return number(abs(value))


@register.filter
def direction(amount: Decimal, own: bool = False) -> str:
    if not amount:
        return ""
    if own:
        return "you receive" if amount > 0 else "you pay"
    return "receives" if amount > 0 else "pays"


@register.filter
def in_words(amount: Decimal, own: bool = False) -> str:
    return f"{direction(amount, own)} {unsigned(amount)} EUR".strip()


@register.filter
def money(amount: Decimal, own: bool = False) -> SafeString:
    """An amount whose sign is a word: positive is paid to the party."""
    tone = "in" if amount > 0 else "out" if amount < 0 else ""
    way = f'<span class="way">{direction(amount, own)}</span>'
    return SafeString(
        f'<span class="money {tone}">{way} <span class="sum">{unsigned(amount)}</span></span>'
    )


@register.filter
def day(value: date | None) -> str:
    if isinstance(value, datetime):
        value = value.astimezone(MARKET_TZ)
    return f"{value.day} {MONTH_ABBREVIATIONS[value.month]} {value.year}" if value else "–"


@register.filter
def clock(value: datetime) -> str:
    local = value.astimezone(MARKET_TZ)
    return f"{local.hour:02}:{local.minute:02} {local.tzname()}"


@register.filter
def moment(value: datetime | None) -> str:
    return in_market_time(value) if value else "–"


@register.filter
def days_old(since: datetime, now: datetime) -> str:
    days = (now.astimezone(MARKET_TZ).date() - since.astimezone(MARKET_TZ).date()).days
    return {0: "today", 1: "yesterday"}.get(days, f"{days} days ago")


@register.simple_tag
def badge(text: str, tone: str = "") -> SafeString:
    """Tones: good, warn, bad, info, or none."""
    return SafeString(f'<span class="badge {escape(tone)}">{escape(str(text))}</span>')


@register.simple_tag(takes_context=True)
def nav_link(context: template.RequestContext, text: str, url: str, *also: str) -> SafeString:
    """Marked as current on every page under its own address, or under one of `also`."""
    current = (
        mark_safe(' aria-current="true"') if context.request.path.startswith((url, *also)) else ""
    )
    return format_html('<a href="{}"{}>{}</a>', url, current, text)
