"""Staff pages that span several apps."""
