"""Passage through a channel in wind."""
