"""The POST forms of a page, to be sent as a browser sends them."""

import re
from dataclasses import dataclass
from urllib.parse import urljoin

from lxml import html


@dataclass(frozen=True)
class Form:
    addresses: list[str]  # its own, and then those of its buttons
    hidden: dict[str, str]


def post_forms(response):
    here = response.wsgi_request.get_full_path()
    for form in html.fromstring(response.text).xpath("//form[@method='post' or @hx-post]"):
        buttons = form.xpath(".//*/@formaction")
        is_own_used = form.get("action") or form.xpath(".//button[not(@formaction)]")
        targets = [form.get("action", "")] * bool(is_own_used) + buttons
        hidden = {e.name: e.value or "" for e in form.xpath(".//input[@type='hidden']")}
        yield Form([urljoin(here, each) for each in targets], hidden)


def hidden_fields(client, page, address=None):
    """Load `page`, and return the hidden fields of its form for `address`, or for itself."""
    forms = post_forms(client.get(page))
    return next(each.hidden for each in forms if (address or page) in each.addresses)


def send_twice(client, page, fields, address=None):
    """Send a page's form twice, as a double click does. Return the second reply."""
    fields = hidden_fields(client, page, address) | fields
    first, second = (client.post(address or page, fields) for _ in range(2))
    errors = re.findall(r"(?:errorlist|notice error).*", first.text)
    assert first.status_code == second.status_code == 302, errors
    assert first["Location"] == second["Location"]
    return second


def hidden_beside(response, button):
    """Return the hidden fields of the first form that has a button with this text."""
    forms = html.fromstring(response.text).xpath(f'//form[.//button[normalize-space()="{button}"]]')
    return {each.name: each.value or "" for each in forms[0].xpath('.//input[@type="hidden"]')}
