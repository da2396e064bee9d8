"""`python -m charchunk`, and the `charchunk` command."""

from charchunk.cli.main import main

__all__ = ["main"]

if __name__ == "__main__":
    main()
