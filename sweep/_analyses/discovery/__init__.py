"""The ranges of the inputs in which a condition mostly holds."""
