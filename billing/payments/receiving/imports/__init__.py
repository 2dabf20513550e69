"""Files that bring money, or news of it."""
