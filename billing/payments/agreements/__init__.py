"""A later date, or instalments, agreed with a customer."""
