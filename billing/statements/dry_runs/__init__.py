"""What a dry run keeps, so that a clerk can look before issuing."""
