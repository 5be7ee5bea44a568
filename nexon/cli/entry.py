"""The `nexon` command, a thin front for Snakemake."""

import sys

from nexon import __version__
from nexon.cli.command_line import snakemake_arguments
from nexon.errors import InputError
from nexon.files import explain_os_error
from nexon.sources.urls import redact_all

USAGE = """\
usage: nexon COMMAND [OPTION ...]

One protein network per level of an ordered covariate, fitted jointly.

commands:
  demo          analyse a simulated cohort; needs no download
  run           analyse the cohorts of --configfile, or else the paper's breast cancer cohort
  check         read and check every input, and fit nothing
  changes       test what changes along the covariate, and report it, with no fit
  download      only fetch the inputs, for a cluster whose nodes are offline
  simulation    run the simulation study
  run_times     time each method by features and levels
  paper         make every table and figure of the paper, rivals included
  init [FILE [SAMPLES]]
                write a config for your data (--output CONFIG; config.yaml), or a blank one

options:
  --configfile FILE     your cohorts and settings
  --config NAME=VALUE   one setting, such as mirror=FOLDER or "hubs={percentile: 80}"
  --directory FOLDER    where results/, logs/ and resources/ go (here)
  --cores N             how many cores to use (all)
  --profile slurm       run the larger steps on a SLURM cluster
  -n                    show what would be done, and why
  --verbose             show all that Snakemake has to say
  --help, --version

Any other option goes to Snakemake: see `snakemake --help`. After a failure or an interruption, give the same
command again. In a checkout, ./run stands for `nexon run`, and also has install, test, lint and benchmark.
"""


def main(argv: list[str] | None = None) -> int:
    """Run a command, and give its exit status."""
    arguments = sys.argv[1:] if argv is None else argv
    if not arguments or {"-h", "--help"} & set(arguments) or "help" in arguments[:2]:
        print(USAGE, end="")
        return 0
    if "--version" in arguments:
        print(f"nexon {__version__}")
        return 0
    if arguments[0] == "run":
        arguments = arguments[1:]
    try:
        return _init(arguments[1:]) if arguments[:1] == ["init"] else _run(arguments)
    except KeyboardInterrupt:
        return 130
    except (InputError, OSError) as error:
        message = explain_os_error(error) if isinstance(error, OSError) else None
        print(f"ERROR {redact_all(message or str(error))}", file=sys.stderr)
        return 1


def _run(arguments: list[str]) -> int:
    arguments = snakemake_arguments(arguments)
    # Importing Snakemake takes a second, which --help and a mistyped path need not wait for.
    from nexon.cli.launch import launch

    return launch(arguments)


def _init(arguments: list[str]) -> int:
    from nexon.cli.init import init

    return init(arguments)
