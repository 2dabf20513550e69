"""The imports that span several apps."""
