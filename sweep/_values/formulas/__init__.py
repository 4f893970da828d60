"""The language of formula inputs, derived outputs and conditions. It is parsed, never evaluated as Python.

`syntax` reads the text, `checking` turns it into a `tree` whose names and units are right, and that tree is
either computed on arrays or written as further `steps` of a model.
"""
