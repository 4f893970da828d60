"""Models that run in Python, rather than as machine code."""
