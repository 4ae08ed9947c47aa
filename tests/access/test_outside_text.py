"""Requests and names that are too large or cannot be printed."""

import io
import json

import pytest
from pypdf import PdfReader

from grid.operations.billing import set_billing
from market.errors import RefusedError
from tests.support.world import SYSTEM
from web import pdf


def test_an_oversized_json_body_gets_a_json_error(registry, api, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    body = json.dumps({"reason": "x" * 1000})
    answer = api("operator").post("/api/v1/runs/", body, content_type="application/json")
    assert (answer.status_code, "1,000 bytes" in answer.json()["detail"]) == (413, True)


@pytest.mark.parametrize(
    ("field", "name"), [("legal_name", "A\x07B"), ("city", "A\nB"), ("account_holder", "A\u202eB")]
)
def test_billing_details_take_no_control_character(db, field, name):
    with pytest.raises(RefusedError, match="control character U"):
        set_billing(party=None, act=SYSTEM, **{field: name})


def test_a_control_character_that_is_stored_already_reaches_no_pdf():
    content = pdf.from_html("<p>Grid\x07 \u202eLimited</p>")
    assert PdfReader(io.BytesIO(content)).pages[0].extract_text().startswith("Grid Limited\n")
