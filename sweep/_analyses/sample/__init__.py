"""The spread of outputs, and the probability of a condition, under uncertain inputs."""
