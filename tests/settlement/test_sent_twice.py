import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from settlement.models import Attachment, ReviewRequest
from tests.support import forms

QUESTION = {"subject": "meters/FR/BE", "start": "2025-03-11T10:00Z", "end": "2025-03-11T10:15Z"}


@pytest.mark.parametrize("headers", [{}, {"HX-Request": "true"}], ids=["plain", "htmx"])
def test_a_review_that_is_previewed_and_then_sent_twice_is_opened_once(
    headers, published, signed_in, clock
):
    client, page = signed_in("fr-analyst"), f"/runs/{published.pk}/review/"
    fields = forms.hidden_fields(client, page) | QUESTION | {"typed": "5", "reason": "Wrong."}

    def post(**button):
        proof = SimpleUploadedFile("reading.txt", b"the reading")
        return client.post(page, fields | button | {"attachments": proof}, headers=headers)

    (previewed,) = re.findall(r'name="previewed" value="([^"]*)"', post(preview="").text)
    first, second = (post(send="send", previewed=previewed) for _ in range(2))
    target = "HX-Redirect" if headers else "Location"
    assert first[target] == second[target] == ReviewRequest.objects.get().get_absolute_url()
    assert Attachment.objects.get().file.read() == b"the reading"
