"""Squat in shallow water."""
