"""Plans, chunks, and the evaluation of one chunk."""
