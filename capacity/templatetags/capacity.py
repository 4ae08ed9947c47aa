"""What the market's templates ask about their user."""

from django import template

from capacity.queries.visible import sees_bids_of

register = template.Library()
register.filter("shows_bids_to", sees_bids_of)
