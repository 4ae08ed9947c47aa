"""Signed webhooks, as the Standard Webhooks specification describes them."""
