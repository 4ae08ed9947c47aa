from typing import Any

from django.db import models

from market.schemes import FIRST_EDITION


def edition_field() -> "models.PositiveSmallIntegerField[Any, int]":
    """Return the column in which a stored result records the edition of its scheme's rules."""
    return models.PositiveSmallIntegerField(
        default=FIRST_EDITION, db_default=FIRST_EDITION, help_text="Of the scheme's rules."
    )
