include: "functions/robustness.smk"


wildcard_constraints:
    first="[0-9]+",
    last="[0-9]+",


rule blind_spikes:
    """Tune once on shuffled levels, for the observed and the permuted fits alike."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        checked=ancient(CHECKED),
        strata=strata_input,
    output:
        "<results>/{cohort}/work/blind_spikes.npz",
    resources:
        **sized_by_cohort(sizing.all_tunings),
    params:
        settings=replicate_settings,
        normalise=setting("prepare/normalise"),
        seed=setting("robustness/seed"),
    script:
        "../../scripts/robustness/blind_spikes.py"


rule permute:
    """Fit a batch of shuffles of the levels. Number 0 is the observed cohort.

    Long jobs go first, so that short ones can fill the other cores. More steps wait on this than on resamples.
    """
    input:
        cohort="<results>/{cohort}/cohort.npz",
        checked=ancient(CHECKED),
        strata=strata_input,
        spikes=blind_spikes_input,
    output:
        "<results>/{cohort}/work/permutations/{first}-{last}.npz",
    log:
        "<logs>/{cohort}/permute/{first}-{last}.log",
    priority: 20
    resources:
        **sized_by_cohort(sizing.permutations),
    params:
        settings=replicate_settings,
        normalise=setting("prepare/normalise"),
        procedure=setting("robustness/procedure"),
        seed=setting("robustness/seed"),
    script:
        "../../scripts/robustness/permute.py"


rule trends:
    """Test the network's trend, and each pair's, feature's and gene set's, against the permutations."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        batches=batches("permutations", first=0),
        features="<results>/{cohort}/features.tsv",
        gene_sets="<results>/{cohort}/work/gene_sets.json",
    output:
        test="<results>/{cohort}/trend_test.tsv",
        null="<results>/{cohort}/trend_null.tsv",
        pairs="<results>/{cohort}/pair_trends.tsv",
        features="<results>/{cohort}/feature_trends.tsv",
        gene_sets="<results>/{cohort}/gene_set_trends.tsv",
        notes="<results>/{cohort}/notes/trends.tsv",
    resources:
        **sized_by_cohort(sizing.pooling),
    params:
        permutations=setting("robustness/permutations"),
        min_size=setting("gsea/min_size"),
        max_size=setting("gsea/max_size"),
    script:
        "../../scripts/robustness/trends.py"


rule gsea_table:
    """Put the permutation p-values, if any, beside gseapy's."""
    input:
        gsea="<results>/{cohort}/work/gsea.tsv",
        trends=lambda wildcards: robustness_tables(wildcards).get("gene_set_trends", []),
    output:
        "<results>/{cohort}/gsea.tsv",
    localrule: True
    resources:
        mem_mb=1000,
        runtime=10,
    script:
        "../../scripts/robustness/gsea_table.py"


rule resample:
    """Tune and fit a batch of subsamples."""
    input:
        cohort="<results>/{cohort}/cohort.npz",
        checked=ancient(CHECKED),
    output:
        "<results>/{cohort}/work/resamples/{first}-{last}.npz",
    log:
        "<logs>/{cohort}/resample/{first}-{last}.log",
    priority: 10
    resources:
        **sized_by_cohort(sizing.resamples),
    params:
        settings=replicate_settings,
        normalise=setting("prepare/normalise"),
        procedure=setting("robustness/procedure"),
        fraction=setting("robustness/fraction"),
        equal_size=setting("robustness/equal_size"),
        seed=setting("robustness/seed"),
    script:
        "../../scripts/robustness/resample.py"


rule stability:
    """Count how often each edge, hub and sign of β returns in the resamples."""
    input:
        fit="<results>/{cohort}/fit.npz",
        batches=batches("resamples", first=1),
    output:
        edges="<results>/{cohort}/edge_stability.tsv",
        hubs="<results>/{cohort}/hub_stability.tsv",
        beta="<results>/{cohort}/beta_stability.tsv",
        counts="<results>/{cohort}/resample_edges.tsv",
        notes="<results>/{cohort}/notes/stability.tsv",
    resources:
        **sized_by_cohort(sizing.pooling),
    params:
        resamples=setting("robustness/resamples"),
        percentile=setting("hubs/percentile"),
    script:
        "../../scripts/robustness/stability.py"
