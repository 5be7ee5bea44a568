include: "functions/analysis.smk"


checkpoint genes_mapped:
    """Wait for a cohort's features: without genes, it needs neither STRING nor gene sets."""
    input:
        features="<results>/{cohort}/features.tsv",
    output:
        touch("<results>/{cohort}/work/genes_mapped"),
    localrule: True


rule index_links:
    """Stream a STRING links file into an index that serves every cohort, channel and threshold."""
    input:
        unpack(indexed_files),
    output:
        "<resources>/indexed/string-{key}.parquet",
    log:
        "<logs>/indexed/string-{key}.log",
    priority: 50
    resources:
        **sized(),
    params:
        contents=contents(indexed_files),
    script:
        "../../scripts/analysis/index_links.py"


rule string_pairs:
    """List the pairs of features that STRING links, or that share a gene."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        features="<results>/{cohort}/features.tsv",
        links=links_index,
    output:
        pairs="<results>/{cohort}/string_pairs.tsv",
        notes="<results>/{cohort}/notes/string.tsv",
    priority: 50
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        channel=setting("string/channel"),
        threshold=string_threshold,
    script:
        "../../scripts/analysis/string_pairs.py"


rule gene_sets:
    """Read, check and pool a cohort's gene sets."""
    input:
        gene_set_files,
    output:
        "<results>/{cohort}/work/gene_sets.json",
    priority: 50
    localrule: True
    resources:
        mem_mb=500,
        runtime=10,
    params:
        contents=contents(gene_set_files),
    script:
        "../../scripts/analysis/gene_sets.py"


rule edges:
    """Tabulate the edges of each level, and every pair's β."""
    input:
        fit="<results>/{cohort}/fit.npz",
    output:
        edges="<results>/{cohort}/edges.tsv",
        beta="<results>/{cohort}/beta.tsv",
    resources:
        **sized_by_cohort(sizing.analysis),
    script:
        "../../scripts/analysis/edges.py"


rule string:
    """Count the edges of the joint and the SSL networks that STRING validates."""
    input:
        fit="<results>/{cohort}/fit.npz",
        ssl="<results>/{cohort}/ssl.npz",
        features="<results>/{cohort}/features.tsv",
        pairs="<results>/{cohort}/string_pairs.tsv",
    output:
        "<results>/{cohort}/string.tsv",
    resources:
        **sized_by_cohort(sizing.analysis),
    script:
        "../../scripts/analysis/string_shares.py"


rule hubs:
    """Find each level's hubs, and write the networks as GraphML."""
    input:
        fit="<results>/{cohort}/fit.npz",
        features="<results>/{cohort}/features.tsv",
    output:
        hubs="<results>/{cohort}/hubs.tsv",
        graphml="<results>/{cohort}/network.graphml",
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        hubs=setting("hubs"),
    script:
        "../../scripts/analysis/hubs.py"


rule subnetworks:
    """Extract the pairs with the most positive and the most negative β."""
    input:
        fit="<results>/{cohort}/fit.npz",
    output:
        "<results>/{cohort}/subnetworks.tsv",
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        size=setting("subnetworks/size"),
    script:
        "../../scripts/analysis/subnetworks.py"


rule gsea:
    """Run ranked GSEA on the positive and the negative β scores."""
    input:
        fit="<results>/{cohort}/fit.npz",
        features="<results>/{cohort}/features.tsv",
        gene_sets="<results>/{cohort}/work/gene_sets.json",
    output:
        table="<results>/{cohort}/work/gsea.tsv",
        notes="<results>/{cohort}/notes/gsea.tsv",
    resources:
        **sized_by_cohort(sizing.analysis),
    params:
        gsea=gsea_settings,
    script:
        "../../scripts/analysis/gsea.py"


rule ensemble_fit:
    """Tune and fit again, on data that differ from the cohort's only by rounding."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        tunings=level_files("npz"),
    output:
        fit="<results>/{cohort}/work/ensemble/{member,[0-9]+}.fit.npz",
        ssl="<results>/{cohort}/work/ensemble/{member,[0-9]+}.ssl.npz",
    priority: 30
    resources:
        **sized_by_cohort(tuned_fit_cost),
    params:
        settings=tuned_fit_settings,
    script:
        "../../scripts/analysis/ensemble_fit.py"


rule ensemble_tables:
    """Find the hubs, STRING shares and enriched sets of each of those fits."""
    input:
        fits=ensemble_fits("fit"),
        ssls=ensemble_fits("ssl"),
        features="<results>/{cohort}/features.tsv",
        pairs="<results>/{cohort}/string_pairs.tsv",
        gene_sets="<results>/{cohort}/work/gene_sets.json",
    output:
        hubs="<results>/{cohort}/work/ensemble/hubs.tsv",
        string="<results>/{cohort}/work/ensemble/string.tsv",
        gsea="<results>/{cohort}/work/ensemble/gsea.tsv",
    priority: 30
    resources:
        **sized_by_cohort(ensemble_cost),
    params:
        gsea=gsea_settings,
    script:
        "../../scripts/analysis/ensemble_tables.py"


rule claims:
    """Judge each of the paper's claims on this run's own tables, and on its ensemble's."""
    input:
        unpack(ensemble_tables),
        unpack(robustness_tables),
        unpack(lambda wildcards: rival_tables(wildcards)),
        unpack(lambda wildcards: change_tables(wildcards.cohort)),
        samples="<results>/{cohort}/samples.tsv",
        hubs="<results>/{cohort}/hubs.tsv",
        string="<results>/{cohort}/string.tsv",
        gsea="<results>/{cohort}/work/gsea.tsv",
    output:
        "<results>/{cohort}/claims.tsv",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        channel=setting("string/channel"),
        threshold=string_threshold,
    script:
        "../../scripts/analysis/claims.py"
