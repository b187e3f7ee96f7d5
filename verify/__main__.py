"""Run the exactspider-verify command as ``python -m verify``."""

from verify.cli.main import main

if __name__ == "__main__":
    main(prog_name="exactspider-verify")
