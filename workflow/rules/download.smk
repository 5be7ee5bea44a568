include: "functions/download.smk"


rule download:
    """Fetch everything that the config needs, for a cluster whose nodes are offline."""
    input:
        all_downloads,
    localrule: True


rule fetch:
    """Download one file, or take it from the mirror."""
    output:
        "<resources>/{resource}",
    log:
        "<logs>/downloads/{resource}.log",
    wildcard_constraints:
        resource=not_yet_fetched(RESOURCES),
    localrule: True
    resources:
        mem_mb=250,
        runtime=120,
    params:
        # Snakemake prints and stores params, so the script takes the addresses from the config.
        sha256=lambda wildcards: catalogue.pins(wildcards.resource, CONFIG, COPIES),
    script:
        "../../scripts/download/fetch.py"


rule copy_input:
    """Copy a user's file whose name Snakemake would take for a pattern, or whose date lies ahead."""
    output:
        "<resources>/{key}",
    log:
        "<logs>/{key}.log",
    wildcard_constraints:
        key=r"copies/[0-9a-f]+/[\w.-]+",
    localrule: True
    resources:
        mem_mb=250,
        runtime=60,
    params:
        original=original,
        contents=lambda wildcards: contents_of([ORIGINALS[wildcards.key]]),
    script:
        "../../scripts/download/copy_input.py"


rule unreadable_input:
    """Say why a user's file cannot be read. This job always fails."""
    output:
        "<resources>/unreadable/{key}",
    log:
        "<logs>/unreadable/{key}.log",
    priority: 100
    localrule: True
    resources:
        mem_mb=250,
        runtime=1,
    params:
        fault=lambda wildcards: INPUT_FAULTS[wildcards.key],
    script:
        "../../scripts/download/unreadable_input.py"
