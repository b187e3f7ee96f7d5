"""The exactspider-verify command: `main` lists the subcommands, and each has a module.

A subcommand imports the library inside its function, so that help appears without delay.
"""
