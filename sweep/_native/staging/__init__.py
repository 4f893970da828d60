"""A step as a graph of single operations, and any part of such a graph as vector machine code."""
