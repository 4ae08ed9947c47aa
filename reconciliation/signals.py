"""What other apps may want to hear of. Each is sent inside the transaction that causes it."""

from django.dispatch import Signal

# With `case` and `act`: its sides differ in periods in which they did not.
case_disputed = Signal()
# With `tso`, `month`, `days`, `stage`, `deadline` and `now`. It is sent anew in every hour.
values_missing = Signal()
