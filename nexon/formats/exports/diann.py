"""DIA-NN's matrices of protein groups (pg_matrix) and of genes (gg_matrix, unique_genes_matrix)."""

from nexon.formats.exports.export import Export
from nexon.formats.exports.proteins import ProteinTable
from nexon.formats.exports.quantity import choose_columns, is_run, run_names
from nexon.formats.exports.titles import Header
from nexon.messages import listing

TOOL = "DIA-NN"

_OWN = ("Protein.Ids", "Protein.Names", "First.Protein.Description", "N.Sequences", "N.Proteotypic.Sequences")
_PEPTIDES = ("Precursor.Id", "Stripped.Sequence", "Modified.Sequence", "Residue")


def recognise(header: Header) -> bool:
    # Other tools have the same words with spaces, so these titles are compared as typed.
    titles = set(header.titles)
    if not titles & {"Protein.Group", "Genes", "Gene.Names"}:
        return False
    if "Protein.Group" in titles and titles & {*_OWN, *_PEPTIDES}:
        return True
    return "N.Proteotypic.Sequences" in titles or 2 * sum(map(is_run, header.titles)) >= len(titles)


def read(header: Header) -> Export:
    header.refuse_peptides(TOOL, _PEPTIDES, "report.pg_matrix.tsv, which `--matrices` writes")
    ids = header.require(TOOL, "Protein.Group", "Genes")
    described = header.present(["Protein.Group", "Genes", *_OWN])
    runs = {at: title for at, title in enumerate(header.titles) if title and at not in described}
    # Beside runs, any other column was added by hand or by a later version.
    if 2 * sum(map(is_run, runs.values())) > len(runs):
        added = [title for title in runs.values() if not is_run(title)]
        runs = {at: title for at, title in runs.items() if is_run(title)}
    else:
        added = []
    quantity = "PG.MaxLFQ" if header.has("Protein.Group") else "Genes.MaxLFQ"
    found = {quantity: dict(zip(runs, run_names(list(runs.values())), strict=True))} if runs else {}
    return ProteinTable(
        header,
        TOOL,
        ids,
        found,
        choose_columns(header, found, (), TOOL, "a column for each run"),
        genes=header.find("Genes"),
        aliases=[[title.replace("\\", "/").rstrip("/").rpartition("/")[2] for title in runs.values()]],
        notes=[f"These columns name no run, and are not read: {listing(added)}."] if added else (),
    ).read()
