"""Stored statements as pages, PDFs and exports show them."""
