"""Run the exactspider command as ``python -m exactspider``."""

from exactspider.cli.main import main

if __name__ == "__main__":
    main(prog_name="exactspider")
