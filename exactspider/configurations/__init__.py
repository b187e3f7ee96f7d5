"""Enumeration of a spider's configurations, hops and symmetries, in NumPy arrays."""
