"""What there is to say about a result, as plain text that the terminal and the report both lay out."""
