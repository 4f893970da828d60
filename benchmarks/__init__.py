"""The asv suite, and the side-by-side comparison with peers."""
