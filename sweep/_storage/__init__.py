"""Results on disk: written as they are computed, resumed, extended, and opened lazily."""
