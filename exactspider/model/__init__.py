"""Frozen, validated values. Nothing here imports a heavy library at load time."""
