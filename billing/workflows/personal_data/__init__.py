"""Exporting and erasing what is held on a customer. `inventory` says what that is."""
