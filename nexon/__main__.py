import gc
import sys

from nexon.cli import main

status = main()
gc.freeze()  # or Python would search all of Snakemake's objects for garbage as it exits
sys.exit(status)
