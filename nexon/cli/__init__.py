"""The `nexon` command."""

from nexon.cli.entry import main

__all__ = ["main"]
