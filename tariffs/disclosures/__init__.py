"""Versioned important-matters documents (重要事項), whose figures are drawn from the tariffs."""
