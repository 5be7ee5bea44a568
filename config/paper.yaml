# What `./run paper` adds to config.yaml. At this size it takes about three hours of processor time. For a first look:
#   ./run paper --config 'simulation={replicates: 2, runtime: {limit: 20, mghs_sweeps: 100}}'
compare: [graphr]
simulation:
  replicates: 100
  # The paper's three, and three that depart from its model, as its supplement's do.
  scenarios: [paper, paper_n200, paper_p20, abrupt, non_monotone, heavy_tails]
  methods: [ssl, vbecm, gibbs, graphr, covdepge, ssjgl, mghs]
  rival_scenarios: [paper_n200]
