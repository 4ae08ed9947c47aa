from django.dispatch import Signal

# With `finding` and `act`, inside the transaction in which it opens, or opens again.
finding_opened = Signal()
