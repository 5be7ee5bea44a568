from pathlib import Path

import pytest
from jinja2 import StrictUndefined, Template

FOLDER = Path(__file__).resolve().parents[2] / "workflow" / "report"


def caption(name, method):
    template = Template((FOLDER / f"{name}.rst").read_text(encoding="utf-8"), undefined=StrictUndefined)
    return template.render(snakemake={"params": {"method": method}}).strip()


@pytest.mark.parametrize("method", ["vbecm", "gibbs"])
def test_each_figure_has_how_to_read_it_and_then_its_limit(method):
    figures = {path.stem for path in FOLDER.glob("*.rst")} - {"workflow", "report", "index"}
    assert {"lead_pairs", "components", "convergence"} <= figures
    assert {name: len(caption(name, method).split("\n\n")) for name in figures} == dict.fromkeys(figures, 2)
    assert ("R-hat" in caption("convergence", method)) == (method == "gibbs")
