"""From a period to an issued statement, or to a hold."""
