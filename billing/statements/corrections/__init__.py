"""Finding the bills whose facts changed, and what they should now be."""
