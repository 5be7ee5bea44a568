"""Fill a template, with every style, script and picture inside the one file."""

import base64
import io
import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape
from PIL import Image

from nexon import __version__
from nexon.files import PathLike
from nexon.report.words import count, method_name, number, percent, probability, series, shorten

_FOLDER = Path(__file__).resolve().parents[1]


def render(template: str, **values: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(_FOLDER / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {
        word.__name__: word for word in (count, method_name, number, percent, probability, series, shorten)
    }
    environment.filters |= {"thousands": "{:,.0f}".format, "prose": _prose}
    environment.globals |= {"asset": _asset, "version": __version__}
    return environment.get_template(template).render(values)


def _asset(*names: str) -> Markup:
    return Markup("\n".join((_FOLDER / name).read_text(encoding="utf-8") for name in names))


def _prose(text: str) -> Markup:
    """Messages put settings in backticks. A line should not break within "p = 0.05"."""
    text = re.sub(r"\bp ([=<≤]) ", "p\u00a0\\1\u00a0", text)
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def inline_picture(path: PathLike) -> dict[str, Any]:
    """A figure and its size on the screen. Keeping to 256 colours makes the page fit for an email."""
    with Image.open(path) as image:
        # At 120 pixels an inch, the figures' type is about as large as the page's small print.
        width, height = (round(side * 120 / image.info["dpi"][0]) for side in image.size)
        small = image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    # The background shares its palette entry with the faintest tints, and would come out off-white.
    small.putpalette([255 if value >= 252 else value for value in small.getpalette() or []])
    packed = io.BytesIO()
    small.save(packed, "png")
    source = f"data:image/png;base64,{base64.b64encode(packed.getvalue()).decode()}"
    return {"source": source, "width": width, "height": height}
