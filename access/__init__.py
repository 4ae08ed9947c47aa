"""Signing in: second factors, identity providers and invitations."""
