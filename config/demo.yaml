# A simulated cohort with one planted pathway, whose edges appear as the grade rises. The rule demo_data
# writes these files, so nothing is downloaded.
cohorts:
  - name: demo
    simulated: true
    expression: <resources>/demo/expression.tsv
    samples: <resources>/demo/samples.tsv
    genes: <resources>/demo/genes.tsv
    covariate: grade
    levels: [low, mid, high]
    string:
      links: <resources>/demo/interactions.tsv
    gsea:
      gene_sets: [<resources>/demo/gene_sets.gmt]
# Not in the cohort, so that --config can override it.
model: {method: gibbs}
robustness: {permutations: 39, resamples: 20}
