"""Checks on what a caller hands to `nexon.fit`."""
