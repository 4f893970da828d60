"""The same work done with other tools, each written as an expert would."""
