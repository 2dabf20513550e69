"""Loading contracts, and cutting their days into periods at their readings."""
