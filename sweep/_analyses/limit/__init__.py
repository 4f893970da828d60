"""The search for the value of one input at which a condition begins to hold."""
