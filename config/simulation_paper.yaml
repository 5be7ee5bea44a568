# The paper's simulation study at its full size: ./run simulation --configfile config/simulation_paper.yaml
simulation:
  replicates: 100
  scenarios: [paper, paper_n200, paper_p20]
  methods: [ssl, vbecm, gibbs, graphr, covdepge, ssjgl, mghs, glasso]
  rival_scenarios: [paper_n200]
