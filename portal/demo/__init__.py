"""A fictional retailer, built through the real import and billing code."""
