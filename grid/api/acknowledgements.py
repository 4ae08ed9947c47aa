"""Answering a file of bids with an ENTSO-E acknowledgement, in place of JSON."""

from typing import Any
from uuid import uuid4

from django.conf import settings
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from rest_framework import serializers
from rest_framework.response import Response

from formats.entsoe.acknowledgement import acknowledgement
from formats.entsoe.writing import Envelope
from formats.reading import Fault, Source
from grid.acts import Act

ACKNOWLEDGED: dict[Any, Any] = {(201, "application/xml"): OpenApiTypes.BINARY}


def acknowledgement_field() -> Any:
    return serializers.BooleanField(
        default=False, help_text="Answer with an ENTSO-E acknowledgement, with the same status."
    )


def acknowledged(response: Response, source: Source, act: Act) -> HttpResponse:
    """Write a reply that has `faults` or `notes` as an acknowledgement."""
    faults = [str(Fault(**each)) for each in response.data.get("faults", ())]
    own_eic = act.person.tso.eic if act.person.tso else ""
    envelope = Envelope(uuid4().hex, act.at, settings.ENTITY_EIC, own_eic or settings.ENTITY_EIC)
    content = acknowledgement(
        envelope, source, faults=faults, warnings=response.data.get("notes", ())
    )
    return HttpResponse(content, "application/xml", response.status_code)
