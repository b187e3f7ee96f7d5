"""Independent checks of spider simulators, and of exactspider itself."""
