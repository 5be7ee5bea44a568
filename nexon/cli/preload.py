"""Imported by the process that jobs are forked from: the slow libraries that several jobs use."""

import gc
from contextlib import suppress
from importlib import import_module

LIBRARIES = (
    "snakemake.iocontainers",
    "snakemake.logging",
    "pandas",
    "scipy.stats",
    "networkx",
    "matplotlib.figure",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "fontTools.subset",
    "numba",
    "threadpoolctl",
)

gc.disable()
# A library that is broken fails only the jobs that need it, and in their logs.
for library in LIBRARIES:
    with suppress(Exception):
        import_module(library)
with suppress(Exception):
    # numba loads most of itself when it first meets a kernel.
    import_module("numba.core.registry").cpu_target.target_context.refresh()
gc.freeze()
gc.enable()
