"""What a model is: its declaration, and where models are found."""
