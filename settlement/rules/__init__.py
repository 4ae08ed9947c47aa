"""Statements, their comparison and their evidence, as pure functions. No Django."""
