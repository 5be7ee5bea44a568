"""Glue for the Snakemake workflow. Snakefiles import it, so it stays free of heavy imports."""
