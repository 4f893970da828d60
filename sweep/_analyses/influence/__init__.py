"""Which inputs matter, from points that exist already."""
