"""The files that search engines and platforms write: one module a format, all listed in `registry`."""
