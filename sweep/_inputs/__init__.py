"""From what the user typed to checked, labelled arrays in SI units."""
