"""Shipped tables, the user cache, sweeps and export."""
