"""A small file that unpacks past a limit is refused before it is held."""

import gzip
import json
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")

# Each file would take a gigabyte or more, and the reader may add 0.4 GB to what its imports hold.
READER = r"""
import json, re, resource, sys
from nexon.api.reading import read
from nexon.errors import InputError
import anndata, pyarrow.compute, pyarrow.parquet
held = int(re.search(r"VmData:\s*(\d+)", open("/proc/self/status").read())[1]) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (held + 4 * 10**8,) * 2)
for path in sys.argv[1:]:
    try:
        print(json.dumps(str(read(path))), flush=True)
    except InputError as error:
        print(json.dumps(str(error)), flush=True)
"""


def packed(head, line, megabytes):
    """gzip's members follow each other, so one megabyte is packed once."""
    return lambda path: path.write_bytes(
        gzip.compress(head) + gzip.compress(line * (10**6 // len(line))) * megabytes
    )


def far_cell(path):
    """A workbook that says that it ends at B2."""
    book = openpyxl.Workbook()
    book.active["A1"], book.active["B2"] = "sample", 7
    book.save(path.with_suffix(".xlsx"))
    with zipfile.ZipFile(path.with_suffix(".xlsx")) as whole, zipfile.ZipFile(path, "w") as copy:
        for part in whole.namelist():
            copy.writestr(part, whole.read(part).replace(b'<c r="B2"', b'<c r="XFD1048576"'))


def repeated_text(path):
    column = pa.DictionaryArray.from_arrays(np.zeros(3000, np.int32), ["x" * 10**6])
    pq.write_table(pa.table({"sample": np.arange(3000), "note": column}), path, store_schema=False)


def unwritten_matrix(path):
    import h5py

    with h5py.File(path, "w") as store:
        store.create_group("obs")
        store.create_group("var")
        store.create_dataset("X", (50_000, 50_000), "f8", chunks=True)


RUNS = b"\t".join(b"%d.raw" % number for number in range(1000))
FILES = {
    "an endless line": (packed(b"a,b\n1,2\n", b"x" * 1000, 900), "a line of over 50 MB"),
    "many cells": (packed(b"a|b\n", b"1|" * 999 + b"1\r", 210), "limit is 100,000,000 cells"),
    "many bytes": (packed(b"a,b\n", b"a," + b"1" * 9997 + b"\n", 1010), "limit is 1 GB"),
    "an export": (
        packed(b"Protein.Group\t" + RUNS + b"\n", b"P" + b"\t" * 1000 + b"\n", 110),
        "limit is 100,000,000 cells",
    ),
    "a GCT": (packed(b"#1.2\n900000\t900000\n", b"a\tb\n", 1), "limit is 100,000,000 cells"),
    "a workbook": (far_cell, "1,048,576 rows and 16,384 columns"),
    "Parquet": (repeated_text, "limit is 1 GB"),
    "AnnData": (unwritten_matrix, "50,000 rows and 50,000 columns"),
}


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    pytest.importorskip("anndata")
    folder = tmp_path_factory.mktemp("limits")
    for name, (write, _) in FILES.items():
        write(folder / name)
    done = subprocess.run(
        [sys.executable, "-c", READER, *(folder / name for name in FILES)], capture_output=True, text=True
    )
    return dict(zip(FILES, map(json.loads, done.stdout.splitlines()), strict=False)), done.stderr


@pytest.mark.parametrize("name", FILES)
@pytest.mark.slow
def test_a_file_past_a_limit_is_refused_in_little_memory(messages, name):
    said, errors = messages
    assert FILES[name][1] in said.get(name, ""), errors
    assert name in said[name]
