"""The exactspider command."""
