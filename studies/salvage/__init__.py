"""Raising a wreck on pontoons."""
