"""Bringing customers who have no login to the site."""
