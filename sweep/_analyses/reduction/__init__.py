"""Statistics over some axes of a grid, gathered as the sweep runs."""
