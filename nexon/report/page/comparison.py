"""What the report says of GraphR beside the model."""

from typing import Any

from nexon.report.figures.comparison import edge_overlap
from nexon.report.results import Results


def comparison(results: Results) -> dict[str, Any] | None:
    """The values for comparison.html, or None where GraphR was not fitted."""
    if "graphr_beta" not in results:
        return None
    overlap, sets = edge_overlap(results), results["compared_gsea"]
    kinds = sets["enriched_in"].value_counts()
    pairs = results["graphr_beta"]
    return {
        "edges": overlap.sum().to_dict(),
        "sloped": int((pairs["beta_ppi"] > 0.5).sum()),
        "tested": results.has_rows("graphr_gsea"),
        "sets": {kind: int(kinds.get(kind, 0)) for kind in ("both", "nexon", "graphr")},
        "unsteady": int(
            (sets["enriched_in"].isin(["both", "graphr"]) & (sets["graphr_start_share"] < 1)).sum()
        ),
    }
