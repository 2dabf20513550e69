"""A contract from application to end, and the documents that its customer is given on the way."""
