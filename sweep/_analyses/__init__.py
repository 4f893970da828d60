"""The questions that can be asked of a model, each a job for the engine."""
