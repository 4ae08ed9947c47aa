from django.dispatch import Signal

# Sent inside the transaction that opens or ends a vote, with `motion` and `act`.
motion_changed = Signal()
