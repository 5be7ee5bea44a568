# Run the larger steps on SLURM: ./run --profile slurm. See docs/how-to/cluster.md for accounts and partitions.
executor: slurm
jobs: 100
# For downloads and tiny steps, which stay on the machine that submits.
local-cores: 2
# A job that was cancelled, or ran out of memory or time, is submitted again, and asks for more of both.
retries: 2
# Shared file systems can be slow to show a node's files.
latency-wait: 60
# Most steps take seconds, so the default of 40 s would be most of a run.
slurm-init-seconds-before-status-checks: 10
# On sbatch's command line, quotes and dollar signs in --config would be lost.
slurm-pass-command-as-script: true
