"""Compiled linear algebra on vector lanes, and how it is compiled and cached."""
