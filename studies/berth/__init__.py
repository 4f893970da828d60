"""The mobile berth and its ballast tanks."""
