"""A toy scheme, which shows all that a scheme needs: each party rents desks from the first."""
