"""Results on disk: written as they finish, resumed, extended and opened."""
