"""GDC's RPPA files, one a sample: a single file, a download folder, or the download's .tar.gz."""

import re
import shutil
import tarfile
import tempfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from nexon.errors import InputError
from nexon.formats.exports.export import Export, Features, Samples, finish
from nexon.formats.exports.grid import Grid
from nexon.formats.exports.scale import Scale
from nexon.formats.exports.titles import Header
from nexon.formats.header import split_header
from nexon.formats.page import File, Page
from nexon.formats.settings import Format
from nexon.formats.sheet import assemble
from nexon.formats.sizes import check_cells
from nexon.formats.text import check_unpacked
from nexon.limits import MAX_TABLE_BYTES
from nexon.messages import listing, warn
from nexon.model.estimate import Array

TOOL = "GDC RPPA"

_BARCODE = re.compile(r"TCGA-\w\w-\w{4}-\d\d[A-Z]?")


def recognise(header: Header) -> bool:
    return header.has("peptide_target") and header.has("protein_expression")


def is_sample_sheet(header: Header) -> bool:
    return all(map(header.has, ("File ID", "File Name", "Sample ID")))


def is_antibody_table(header: Header) -> bool:
    return all(map(header.has, ("AGID", "peptide_target", "gene_name")))


def antibody_genes(cell: str) -> str:
    """In the antibody table "/" joins genes, and a target that is no gene is in angle brackets."""
    return "" if cell.startswith("<") else cell.replace("/", ";")


@dataclass
class _Download:
    name: str
    format: Format
    #: by antibody and its count among namesakes, its column and its AGID
    antibodies: dict[tuple[str, int], tuple[int, str]] = field(default_factory=dict)
    files: dict[str, tuple[list[int], Array]] = field(default_factory=dict)  #: the columns and their values
    sheet: dict[str, dict[str, str]] = field(default_factory=dict)  #: its rows, by file name
    genes: dict[str, str] = field(default_factory=dict)  #: by AGID

    def add(self, name: str, header: Header) -> None:
        if recognise(header):
            self._add_sample(name, header)
        elif is_sample_sheet(header):
            self.sheet |= {_cell(row, header, "File Name"): row for row in _records(header.page)}
        elif is_antibody_table(header):
            for row in _records(header.page):
                self.genes[_cell(row, header, "AGID")] = antibody_genes(_cell(row, header, "gene_name"))
        elif name.endswith("_RPPA_data.tsv"):
            raise InputError(f"{header.page.name} is empty or damaged. Download it again.")

    def _add_sample(self, name: str, header: Header) -> None:
        target, agid = header.require(TOOL, "peptide_target"), header.find("AGID")
        block = Grid(header, [header.require(TOOL, "protein_expression")], [target, agid]).read()
        seen: Counter[str] = Counter()
        columns = []
        for antibody, code in zip(block.texts[target], block.text(agid), strict=True):
            seen[antibody] += 1
            columns.append(
                self.antibodies.setdefault((antibody, seen[antibody]), (len(self.antibodies), code))[0]
            )
        values = block.values[:, 0]
        if name in self.files and not np.array_equal(self.files[name][1], values, equal_nan=True):
            raise InputError(f'{self.name} has two different files called "{name}". Remove one.')
        self.files[name] = columns, values
        check_cells(self.name, len(self.files), len(self.antibodies))

    def _samples(self, files: list[str], absent: list[str]) -> Samples:
        def sample(file: str) -> str:
            row = {title.casefold(): cell for title, cell in self.sheet.get(file, {}).items()}
            barcode = _BARCODE.search(file)
            return row.get("sample id") or (barcode[0] if barcode else file.partition(".")[0])

        names = [sample(file) for file in files + absent]
        first = dict(zip(reversed(names), reversed(files + absent), strict=True))
        reasons = [
            "in the sample sheet, but its file is not there"
            if file not in self.files
            else f"a further file of this sample, {file}" * (first[name] != file)
            for file, name in zip(files + absent, names, strict=True)
        ]
        titles = dict.fromkeys(title for row in self.sheet.values() for title in row)
        annotations = {
            title: [self.sheet.get(file, {}).get(title, "") for file in files + absent] for title in titles
        }
        return Samples(names, reasons, [files + absent], annotations)

    def export(self) -> Export:
        files = sorted(self.files)
        absent = sorted(file for file in self.sheet if file not in self.files and "RPPA" in file)
        if absent:
            warn(
                f"{self.name} lacks {len(absent):,} of the files in its sample sheet: {listing(absent, 2)}. "
                "If you did not leave them out, download them again."
            )
        if self.sheet and (unlisted := [file for file in files if file not in self.sheet]):
            warn(
                f"The sample sheet of {self.name} does not list {listing(unlisted, 2)}. "
                "Those samples are named after their files."
            )
        lengths = {file: len(self.files[file][0]) for file in files}
        usual = Counter(lengths.values()).most_common(1)[0][0]
        if short := [file for file in files if lengths[file] < usual]:
            warn(
                f"{self.name}: {listing(short, 3)} lists fewer antibodies than the usual {usual:,}. The rest "
                "count as missing; check that no file is cut short."
            )
        values = np.full((len(files) + len(absent), len(self.antibodies)), np.nan)
        for row, file in enumerate(files):
            values[row, self.files[file][0]] = self.files[file][1]
        targets, codes = [name for name, _ in self.antibodies], [code for _, code in self.antibodies.values()]
        if self.genes:
            features = Features(targets, genes=[self.genes.get(code, "") for code in codes], accessions=codes)
        else:
            features = Features(targets, genes=targets, naming="antibodies", accessions=codes)
        return finish(
            self.name,
            self.format,
            tool=TOOL,
            quantity="protein_expression",
            scale=Scale("log", levelled=True),
            samples=self._samples(files, absent),
            features=features,
            values=values,
            notes=[
                f"Samples are named {'by the sample sheet' if self.sheet else 'after their files'}.",
                "Genes come from GDC's table of antibodies."
                if self.genes
                else "GDC's table of antibodies is not with the files; as `genes`, it gives each its genes.",
            ],
        )


def _records(page: Page) -> list[dict[str, str]]:
    table = split_header(assemble(page.name, page.format, page.rows(), page.delimiter), 0)
    return [dict(zip(table.header, row, strict=True)) for row in table.cells.tolist()]


def _cell(row: dict[str, str], header: Header, title: str) -> str:
    return row[header.titles[header.require(TOOL, title)]]


def _header(path: Path, shown: str, format: Format) -> Header:
    """A file's first row. A download also holds logs and manifests, which need not be tables."""
    with suppress(InputError):
        if (file := File(path, format)).kind in ("text", "workbook") and (page := file.pages[0]).top:
            return Header(replace(page, name=shown), *page.top[0])
    nothing = Page(shown, format, [], lambda: iter(()), NotImplemented)
    return Header(nothing, 0, [])


def _members(file: File) -> Iterator[tuple[str, Header]]:
    """Each file of a folder or an archive, by name."""
    root = Path(file.path)
    if file.kind == "folder":
        for path in sorted(root.rglob("*")):
            # gdc-client keeps its logs and unfinished downloads beside the files.
            if (
                path.is_file()
                and not path.name.startswith(".")
                and path.suffix not in (".parcel", ".partial")
            ):
                yield path.name, _header(path, str(path), file.format)
        return
    try:
        with tarfile.open(root, "r|*") as archive, tempfile.TemporaryDirectory() as scratch:
            size, copy = 0, Path(scratch, "member")
            for member in archive:
                check_unpacked(root, size := size + member.size, MAX_TABLE_BYTES)
                name = member.name.rpartition("/")[2]
                if member.isfile() and not name.startswith(".") and (content := archive.extractfile(member)):
                    with copy.open("wb") as target:
                        shutil.copyfileobj(content, target)
                    yield name, _header(copy, f"{root}, {member.name}", file.format)
    except (tarfile.TarError, EOFError, zlib.error) as error:
        raise InputError(f"{root} is damaged or cut short ({error}). Download it again.") from None


def _add_neighbours(download: _Download, folder: Path) -> None:
    """The portal gives the sample sheet and the antibody table as downloads of their own."""
    for pattern, wanted in (("*sample_sheet*", not download.sheet), ("*antibodies*", not download.genes)):
        for path in sorted(folder.glob(pattern)) if wanted else ():
            if path.is_file() and not recognise(header := _header(path, str(path), download.format)):
                before = dict(download.sheet)
                download.add(path.name, header)
                # A sheet that lists none of these files belongs to another download.
                if not (download.sheet.keys() - before.keys()) & download.files.keys():
                    download.sheet = before


def read(header: Header) -> Export:
    """One sample's file."""
    download, path = _Download(header.page.name, header.page.format), Path(header.page.name)
    download.add(path.name, header)
    if not download.files:
        header.require(TOOL, "protein_expression")
        header.require(TOOL, "peptide_target")
    _add_neighbours(download, path.parent)
    download.sheet = {file: row for file, row in download.sheet.items() if file in download.files}
    return download.export()


def read_download(file: File) -> Export:
    download = _Download(str(file.path), file.format)
    for name, header in _members(file):
        download.add(name, header)
    if not download.files:
        raise InputError(
            f"{file.path} is {'a folder' if file.kind == 'folder' else 'an archive'}, and holds none of "
            "GDC's RPPA files, with the columns peptide_target and protein_expression. For any other data, "
            "give the path of one file."
        )
    _add_neighbours(download, Path(file.path).absolute().parent)
    return download.export()
