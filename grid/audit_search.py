"""Searching the audit trail, alike on its page and in the API."""

from datetime import date, timedelta
from typing import Any

import django_filters
from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q, QuerySet

from grid.models import AuditEntry
from market.time import YEARS, midnight

Entries = QuerySet[AuditEntry]


def _day(label: str, method: str) -> Any:
    limits = [MinValueValidator(date(YEARS[0], 1, 1)), MaxValueValidator(date(YEARS[-1], 12, 31))]
    widget = forms.DateInput({"type": "date"})
    return django_filters.DateFilter(label=label, method=method, widget=widget, validators=limits)


class AuditSearch(django_filters.FilterSet):
    q = django_filters.CharFilter(label="Words", method="containing", widget=forms.SearchInput)
    user = django_filters.CharFilter(label="Who", method="done_by")
    first_day = _day("First day", "from_day")
    last_day = _day("Last day", "until_day")

    def containing(self, entries: Entries, name: str, words: str) -> Entries:
        for word in words.split():
            entries = entries.filter(
                Q(action__icontains=word)
                | Q(subject__icontains=word)
                | Q(details__icontains=word)
                | Q(user__username__iexact=word)
            )
        return entries

    def done_by(self, entries: Entries, name: str, username: str) -> Entries:
        found = Q(user__username__iexact=username)
        return entries.filter(found | Q(user=None) if username.lower() == "system" else found)

    def from_day(self, entries: Entries, name: str, day: date) -> Entries:
        return entries.filter(at__gte=midnight(day))

    def until_day(self, entries: Entries, name: str, day: date) -> Entries:
        return entries.filter(at__lt=midnight(day + timedelta(days=1)))
