"""The works that a methods paragraph may cite."""

# By key: as cited in the text, and in full.
_WORKS = {
    "nexon": (
        "Feest et al. 2025",
        "Feest J, Ruffieux H, Lingjærde C, Xi X (2025). NExON-Bayes: a Bayesian approach to network "
        "estimation informed by ordinal covariates. arXiv:2508.21649.",
    ),
    "rppa": (
        "Akbani et al. 2014",
        "Akbani R et al. (2014). A pan-cancer proteomic perspective on The Cancer Genome Atlas. "
        "Nature Communications 5:3887.",
    ),
    "xena": (
        "Goldman et al. 2020",
        "Goldman MJ et al. (2020). Visualizing and interpreting cancer genomics data via the Xena platform. "
        "Nature Biotechnology 38:675–678.",
    ),
    "bic": (
        "Foygel and Drton 2010",
        "Foygel R, Drton M (2010). Extended Bayesian information criteria for Gaussian graphical models. "
        "Advances in Neural Information Processing Systems 23.",
    ),
    "sampler": (
        "Wang 2015",
        "Wang H (2015). Scaling it up: stochastic search structure learning in graphical models. "
        "Bayesian Analysis 10:351–377.",
    ),
    "string": (
        "Szklarczyk et al. 2023",
        "Szklarczyk D et al. (2023). The STRING database in 2023: protein–protein association networks and "
        "functional enrichment analyses for any sequenced genome of interest. "
        "Nucleic Acids Research 51:D638–D646.",
    ),
    "gsea": (
        "Subramanian et al. 2005",
        "Subramanian A et al. (2005). Gene set enrichment analysis: a knowledge-based approach for "
        "interpreting genome-wide expression profiles. PNAS 102:15545–15550.",
    ),
    "gseapy": (
        "Fang et al. 2023",
        "Fang Z, Liu X, Peltz G (2023). GSEApy: a comprehensive package for performing gene set enrichment "
        "analysis in Python. Bioinformatics 39:btac757.",
    ),
    "enrichr": (
        "Kuleshov et al. 2016",
        "Kuleshov MV et al. (2016). Enrichr: a comprehensive gene set enrichment analysis web server 2016 "
        "update. Nucleic Acids Research 44:W90–W97.",
    ),
    "permutation": (
        "Phipson and Smyth 2010",
        "Phipson B, Smyth GK (2010). Permutation p-values should never be zero: calculating exact p-values "
        "when permutations are randomly drawn. "
        "Statistical Applications in Genetics and Molecular Biology 9:39.",
    ),
    "tusher": (
        "Tusher et al. 2001",
        "Tusher VG, Tibshirani R, Chu G (2001). Significance analysis of microarrays applied to the ionizing "
        "radiation response. PNAS 98:5116–5121.",
    ),
    "graphr": (
        "Chen et al. 2025",
        "Chen, Acharyya, Luo, Ni, Baladandayuthapani (2025). A probabilistic modeling framework for genomic "
        "networks incorporating sample heterogeneity.",
    ),
    "snakemake": (
        "Mölder et al. 2021",
        "Mölder F et al. (2021). Sustainable data analysis with Snakemake. F1000Research 10:33.",
    ),
}


class Bibliography:
    """Remembers what a page has cited, so that its list has those works and no others."""

    def __init__(self) -> None:
        self._cited: set[str] = set()

    def cite(self, *keys: str) -> str:
        self._cited.update(keys)
        return f"({'; '.join(_WORKS[key][0] for key in keys)})"

    def entries(self) -> list[str]:
        return sorted(_WORKS[key][1] for key in self._cited)
