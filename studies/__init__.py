"""Model declarations, drawings and bundled studies: one folder a system."""
