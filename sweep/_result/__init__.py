"""Reading a result: its quantities, axes, selections and diagnostics."""
