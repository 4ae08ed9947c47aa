"""Reading timelines back, and going through the editor's preview as a browser does."""

import re
from datetime import date
from html import unescape

from market.time import market_date, midnight


def at(text):
    return midnight(date.fromisoformat(text))


def entries(rows, field):
    """Each current row as (first day, day of its end, value), with the days as text."""
    return [
        (*(end and str(market_date(end)) for end in (valid.lower, valid.upper)), value)
        for valid, value in rows.current().order_by("valid").values_list("valid", field)
    ]


def preview(client, path, fields):
    response = client.post(path, fields | {"preview": "1"})
    assert response.status_code == 200
    return response


def confirm(client, shown):
    """Send the hidden fields of the form that has the button Confirm."""
    (form,) = [each for each in shown.text.split("<form") if ">Confirm<" in each]
    fields = {}
    hidden = re.findall('type="hidden" name="([^"]+)" value="([^"]*)"', form.split("</form")[0])
    for name, value in hidden:
        fields.setdefault(name, []).append(unescape(value))
    return client.post(shown.request["PATH_INFO"], fields)


def save(client, path, fields):
    assert confirm(client, preview(client, path, fields)).status_code == 302


def published_in(shown):
    return [each.title for each in shown.context["preview"].published]
