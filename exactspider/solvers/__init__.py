"""Exact integer linear algebra. Knows nothing of spiders."""
