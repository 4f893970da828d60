"""The best designs of a result."""
