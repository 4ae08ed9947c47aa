"""Backups: one zip file with the database, the secret key, and the mail that is kept as files."""
