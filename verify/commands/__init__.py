"""The exactspider-verify command."""
