"""Tables in files: the one reader behind every import, and the one writer behind every export."""
