rule gsea_table:
    input:
        "<results>/{cohort}/work/gsea.tsv",
    output:
        "<results>/{cohort}/gsea.tsv",
    shell:
        "cp {input} {output}"
