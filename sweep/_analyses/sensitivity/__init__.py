"""Indices of how much each uncertain input matters."""
