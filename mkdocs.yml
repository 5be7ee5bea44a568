site_name: NExON-Bayes
# So that the built pages also open from disk.
use_directory_urls: false

theme:
  name: material
  # The default fonts are fetched from a third party.
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight, toc.integrate]
extra_css: [tables.css]

plugins: [search]

markdown_extensions:
  - pymdownx.highlight:
      extend_pygments_lang: [{name: snakemake, lang: python}]
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How to:
      - how-to/install.md
      - how-to/cohort.md
      - how-to/cluster.md
      - how-to/python.md
      - how-to/extend.md
      - how-to/paper.md
  - Reference:
      - reference/commands.md
      - reference/config.md
      - reference/formats.md
      - reference/cautions.md
      - reference/results.md
      - reference/tcga.md
      - reference/limits.md
  - Methods:
      - methods/changes.md
      - methods/sampler.md
      - methods/model.md
      - methods/rivals.md
      - methods/simulation.md
      - methods/differences.md
      - methods/benchmarks.md
      - methods/architecture.md
