"""A ship's transit on the tide."""
