"""Why an address gave no file, and the ways out that several causes share."""

from dataclasses import dataclass

OFFLINE = (
    "Without a network, give a folder or server that holds the files with `--config mirror=<folder or URL>`, "
    "or try the demo (`./run demo` or `nexon demo`), which downloads nothing."
)
LATER = (
    "Run the same command later: it goes on from where it stopped. Or set `mirror` to a copy of the files."
)
BY_HAND = "Download it with a browser, and give its path in the config."


@dataclass
class Failure(Exception):
    """It never quotes a library's message, which would hold the whole URL."""

    cause: str
    way_out: str | None = None  #: None: the address itself is probably wrong
    passing: bool = False  #: another try may succeed
    wait: float = 0  #: seconds that the server asked for
