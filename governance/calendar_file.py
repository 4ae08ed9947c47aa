"""A meeting as an iCalendar file (RFC 5545)."""

from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

from django.conf import settings

from governance.models import Meeting


def calendar_file(
    meeting: Meeting, agenda: str, now: datetime, *, is_cancelled: bool = False
) -> bytes:
    """Write the event. Its UID stays and its sequence rises, so a calendar updates its entry."""
    from icalendar import Calendar, Event  # slow to load, and seldom needed

    start = meeting.starts_at.astimezone(UTC)
    properties = {
        "uid": f"meeting-{meeting.pk}@{urlsplit(settings.SITE_URL).hostname}",
        "sequence": meeting.invitations.count() + is_cancelled,
        "dtstamp": now.astimezone(UTC),
        "dtstart": start,
        "dtend": start + timedelta(minutes=meeting.duration_minutes),
        "summary": meeting.title,
        "location": meeting.place,
        "description": agenda,
        "url": settings.SITE_URL + meeting.get_absolute_url(),
        "status": "CANCELLED" if is_cancelled else "CONFIRMED",
    }
    event, calendar = Event(), Calendar()
    for name, value in properties.items():
        if value != "":
            event.add(name, value)
    calendar.add("prodid", "-//Tieline//Governance//EN")
    calendar.add("version", "2.0")
    calendar.add_component(event)
    return bytes(calendar.to_ical())
