"""Olink's long files, as text, a workbook or Parquet: a row for each sample and assay."""

from nexon.formats.exports import olink
from nexon.formats.exports.export import Export, Features, Samples, finish, is_study_sample
from nexon.formats.exports.pivot import Keys, pivot
from nexon.formats.exports.quantity import choose_columns
from nexon.formats.exports.titles import Header
from nexon.messages import warn

TOOL = olink.TOOL

_QUANTITIES = ("NPX", "Quantified_value", "PCNormalizedNPX", "ExtNPX", "Ct", "Count")
_QUALITY = ("QC_Warning", "SampleQC")
#: Facts about a sample that may differ between its panels.
_BY_PANEL = ("PlateID", "WellID", *_QUALITY)
_OF_ASSAYS = (
    *("OlinkID", "UniProt", "Assay", "AssayType", "Panel", "Panel_Lot_Nr", "Panel_Version", "Block", "Index"),
    *("MissingFreq", "LOD", "PlateLOD", "MaxLOD", "PCNormalizedLOD", "LLOQ", "ULOQ", "PlateLQL", "Unit"),
    *("Normalization", "Assay_Warning", "AssayQC", "DataAnalysisRefID", "ExploreVersion", "SoftwareVersion"),
)


def recognise(header: Header) -> bool:
    if not header.has("SampleID"):
        return header.has("OlinkID") and header.has("NPX")
    return header.has("OlinkID") or (header.has("Assay") and header.has("NPX", "Quantified_value"))


def read(header: Header) -> Export:
    found = {name: at for name in _QUANTITIES if (at := header.find(name)) is not None}
    choice = choose_columns(header, found, _QUANTITIES[:2], TOOL, 'the column "NPX"')
    assay, uniprot, assay_type = (header.find(title) for title in ("Assay", "UniProt", "AssayType"))
    named = header.chosen("id_column", TOOL, "SampleID")
    unasked = {named, *found.values(), *header.present(_OF_ASSAYS)}
    described = [at for at, title in enumerate(header.titles) if title and at not in unasked]
    samples = Keys(named, described)
    ids = header.chosen("feature_column", TOOL, "OlinkID", "Assay")
    # A few proteins are on every panel, under one name.
    panel = None if ids == header.find("OlinkID") else header.find("OlinkID", "Panel")
    features = Keys(ids, [assay, uniprot, assay_type], panel)
    table = pivot(header, found[choice.name], samples, features, olink.MISSING)

    kinds = ["".join(cells[:1]) for cells in samples.values(header.find("SampleType"))]
    # People add a "sample type" of their own, such as case or control, which tells nothing of Olink's.
    if not any(map(is_study_sample, kinds)):
        kinds = [""] * len(kinds)
    reasons = list(map(olink.sample_reason, samples.codes, kinds))
    table.refuse_clashes(reasons)
    assays = features.text(assay)
    assay_reasons = list(map(olink.assay_reason, assays, features.text(assay_type)))
    # Every sample has a row for every assay of its panels, but for controls, which may be measured or not.
    if (features.ends_early() and not assay_reasons[-1]) or (samples.ends_early() and not reasons[-1]):
        warn(
            f"{header.page.name}: its last sample or assay has fewer rows than any other. "
            "Check that the file is not cut short."
        )
    kept = [at for at, reason in enumerate(reasons) if not reason]

    def describes_samples(column: int) -> bool:
        counts = [len(cells) for cells in samples.values(column)]
        most = max((counts[at] for at in kept), default=0)
        return most == 1 or (most > 1 and column in header.present(_BY_PANEL))

    quality = samples.text(header.find(*_QUALITY))
    return finish(
        header.page.name,
        header.page.format,
        tool=TOOL,
        quantity=choice.name,
        scale=olink.scale_of(choice.name),
        samples=Samples(
            list(samples.codes),
            reasons,
            annotations={header.titles[at]: samples.text(at) for at in described if describes_samples(at)},
        ),
        features=Features(
            features.names,
            assay_reasons,
            assays,
            "assays",
            features.text(uniprot),
        ),
        values=table.values,
        notes=[choice.note, *olink.notes_on_quality(sum(olink.is_warning(quality[at]) for at in kept))],
    )
