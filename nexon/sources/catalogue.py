"""Which files a config draws on, and where each is fetched from. Snakefiles import this module."""

import hashlib
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from nexon.errors import InputError
from nexon.files import PathLike
from nexon.formats.text import open_text
from nexon.sources import xena
from nexon.sources.urls import is_url, local_name

Settings = Mapping[str, Any]

#: Matches the name, under resources/, of every file that can be fetched.
FETCHABLE = r"TCGA\.\w+\.sampleMap/[\w.-]+|string/[\w.-]+|gene_sets/[^/]+\.gmt|urls/[0-9a-f]+/[\w.-]+"

#: A STRING identifier, such as 9606.ENSP00000000233. The group is the taxon.
STRING_ID = r"(\d+)\.[^\s;,\"]+"

#: The keys of a cohort that name a file.
COHORT_ROLES = ("expression", "samples", "genes")

_ADVICE = {
    "TCGA": f"Check `tcga`: a study that Xena does not have is refused. {xena.STUDIES}",
    "string": "Check `string.species` (an NCBI taxon, such as 9606) and `string.version`.",
    "gene_sets": "Check the library's name in `gsea.gene_sets` against Enrichr's list.",
    "urls": "Check the address and its credentials, and that it leads to the file, not to a page about it.",
}


def xena_files(cohort: Settings, copies: Sequence[PathLike] = ()) -> dict[str, str]:
    """By role, the names of the files that a cohort takes from Xena, or from the folders `copies`."""
    files = xena.study_files(cohort["tcga"], copies) if cohort.get("tcga") else {}
    return {role: name for role, name in files.items() if not cohort.get(role)}


def local_copies(config: Settings, resources: PathLike) -> list[PathLike]:
    """The folders that may hold downloads already."""
    mirror = local_path(config.get("mirror") or "")
    return [resources, *([mirror] if mirror and not is_url(mirror) else [])]


def string_file(settings: Settings, kind: str, species: int) -> str:
    """The name of STRING's "links" or "info" file. Single channels are only in the detailed links."""
    if kind == "links" and settings["channel"] != "combined_score":
        kind = "links.detailed"
    return f"string/{species}.protein.{kind}.v{float(settings['version']):.1f}.txt.gz"


def string_species(settings: Settings) -> int | None:
    """The species whose protein.info names the proteins of the links; None if they are gene symbols."""
    if not settings["links"]:
        return settings["species"]
    if not is_url(links := local_path(settings["links"])):
        with suppress(InputError, OSError), open_text(links) as text:
            row = re.search(rf'^[ "]*{STRING_ID}["\s;,]+{STRING_ID}', text.read(1 << 14), re.MULTILINE)
            return int(row[1]) if row else None
    # The file is not here yet, so only its name can tell.
    named = re.search(r"(\d+)\.protein\.(physical\.)?links", links)
    return int(named[1]) if named else None


def out_of_1000(threshold: float) -> float:
    """A threshold on the scale of STRING's downloads, from that or from the website's scale of 0 to 1."""
    return round(threshold * 1000, 6) if threshold < 1 else threshold


def is_library(entry: str) -> bool:
    """Whether an entry of `gsea.gene_sets` names an Enrichr library, rather than a file."""
    return re.fullmatch(r"[\w()+-]+(\.\d[\w-]*)*", entry) is not None


def addresses(name: str, config: Settings) -> list[str]:
    """The URLs or paths that hold the resource `name`, in the order in which to try them."""
    folder, _, file = name.partition("/")
    own = [url for url in urls_in(config) if local_name(url) == name]
    if mirror := config.get("mirror"):
        # A mirror stands in for the public services. A user's own URL was asked for by name.
        return [_in_mirror(mirror, name), *dict.fromkeys(own)]
    if folder == "string":
        kind = file.partition(".")[2].removesuffix(".txt.gz")
        return [f"https://stringdb-downloads.org/download/{kind}/{file}"]
    if folder == "gene_sets":
        library = quote(file.removesuffix(".gmt"))
        return [f"https://maayanlab.cloud/Enrichr/geneSetLibrary?mode=text&libraryName={library}"]
    if folder.startswith("TCGA."):
        return [
            f"https://tcga-xena-hub.s3.us-east-1.amazonaws.com/download/{folder}%2F{file}",
            f"https://tcga.xenahubs.net/download/{name}",
        ]
    return list(dict.fromkeys(own))


def _in_mirror(mirror: str, name: str) -> str:
    if not is_url(mirror := local_path(mirror)):
        return str(Path(mirror, name))
    base, mark, query = mirror.partition("?")
    return f"{base.rstrip('/')}/{quote(name)}{mark}{query}"


def local_path(location: str) -> str:
    """A path with `~` expanded, or that of a file:// URL. Any other URL is unchanged."""
    if location.lower().startswith("file://"):
        return unquote(urlsplit(location).path)
    return str(Path(location).expanduser()) if location.startswith("~/") else location


def urls_in(value: Any) -> Iterator[str]:
    """Every URL of a file in nested settings."""
    if isinstance(value, Mapping):
        value = [item for key, item in value.items() if key != "mirror"]
    if isinstance(value, list):
        for item in value:
            yield from urls_in(item)
    elif isinstance(value, str) and is_url(local_path(value)):
        yield value


def advice(name: str, config: Settings) -> str:
    """What to check when the resource `name` is not at its address."""
    if config.get("mirror") and not name.startswith("urls/"):
        return (
            f"Put the file in the mirror as {name}, correct `mirror`, or leave `mirror` out to download it."
        )
    return _ADVICE[re.split("[./]", name)[0]]


def pins(name: str, config: Settings, copies: Sequence[PathLike] = ()) -> list[str]:
    """The checksums that a download may have: none if any cohort takes it as it comes."""
    found = []
    for cohort in config["cohorts"]:
        files = xena_files(cohort, copies) | {
            role: local_name(cohort[role]) for role in COHORT_ROLES if is_url(cohort.get(role) or "")
        }
        found += [cohort["sha256"].get(role) for role, file in files.items() if file == name]
    return sorted({pin.lower() for pin in found}) if all(found) else []


def origin_file(path: PathLike) -> Path:
    """The file that records where a download came from."""
    return Path(path).with_name(f".{Path(path).name}.origin")


def files_in(path: PathLike) -> list[Path]:
    """The file itself, or the files at any depth in a folder, in order and without hidden ones."""
    if not (top := Path(path)).is_dir():
        return [top]
    shown = (file for file in top.rglob("*") if "/." not in f"/{file.relative_to(top).as_posix()}")
    return sorted(file for file in shown if file.is_file())


def sha256_of(path: PathLike) -> str:
    """Of a file. For a folder, it is that of what `sha256sum` prints for its files."""
    if Path(path).is_dir():
        lines = (f"{sha256_of(file)}  {file.relative_to(path).as_posix()}\n" for file in files_in(path))
        return hashlib.sha256("".join(lines).encode(errors="surrogateescape")).hexdigest()
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def check_sha256(path: PathLike, pin: str | None) -> None:
    """Refuse a file that is not the one that its cohort pins."""
    if pin and (found := sha256_of(path)) != pin.lower():
        raise InputError(
            f"{path} has the sha256 {found}, but the config pins {pin}. Replace the file (delete a download "
            "to fetch it again), or change `sha256` if this is the file that you want."
        )
