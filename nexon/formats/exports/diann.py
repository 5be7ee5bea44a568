"""DIA-NN's matrices of protein groups (pg_matrix) and of genes (gg_matrix, unique_genes_matrix)."""

from nexon.formats.exports.export import Export
from nexon.formats.exports.proteins import ProteinTable
from nexon.formats.exports.quantity import choose_columns, is_run, run_names
from nexon.formats.exports.titles import Header

TOOL = "DIA-NN"

_OWN = ("Protein.Ids", "Protein.Names", "First.Protein.Description", "N.Sequences", "N.Proteotypic.Sequences")
_PEPTIDES = ("Precursor.Id", "Stripped.Sequence", "Modified.Sequence", "Residue")


def recognise(header: Header) -> bool:
    if not header.has("Protein.Group", "Genes"):
        return False
    # People give tables of their own the same words, but without the dots.
    titles = {title.casefold() for title in header.titles}
    if "protein.group" in titles and header.has(*_OWN, *_PEPTIDES):
        return True
    own = header.has("N.Proteotypic.Sequences", "First.Protein.Description", "Precursor.Id")
    return own or 2 * sum(map(is_run, header.titles)) >= len(header.titles)


def read(header: Header) -> Export:
    header.refuse_peptides(TOOL, _PEPTIDES, "report.pg_matrix.tsv, which `--matrices` writes")
    ids = header.require(TOOL, "Protein.Group", "Genes")
    described = header.present(["Protein.Group", "Genes", *_OWN])
    runs = {at: title for at, title in enumerate(header.titles) if title and at not in described}
    # Beside runs, any other column was added by hand or by a later version.
    named = 2 * sum(map(is_run, runs.values())) > len(runs)
    runs, notes = header.without(runs, lambda at: not is_run(runs[at]) if named else header.holds_words(at))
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
        notes=notes,
    ).read()
