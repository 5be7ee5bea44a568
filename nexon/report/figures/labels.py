"""Place labels beside points so that none overlaps another. All lengths are in points."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox

from nexon.model.estimate import Array
from nexon.report.words import shorten

_DIRECTIONS = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_GAPS = (3, 8, 14, 22, 32)


@lru_cache(maxsize=4096)
def text_width(text: str, size: float) -> float:
    return text_to_path.get_text_width_height_descent(text, FontProperties(size=size), ismath=False)[0]


def fit_width(name: str, size: float, room: float) -> str:
    """The name, shortened until it is no wider than `room`."""
    text = shorten(name, 40)
    while len(text) > 6 and (width := text_width(text, size)) > room:
        text = shorten(name, max(int(len(text) * room / width), 6))
    return text


def place_labels(names: Sequence[str], points: Array, size: float, frame: Bbox) -> dict[int, Array]:
    """The centre of each label, by index. Earlier names choose first; one with no room is left out."""
    taken = [Bbox([point - 2, point + 2]) for point in points]
    centres = {}
    for index, (name, point) in enumerate(zip(names, points, strict=True)):
        half = np.array([text_width(name, size) / 2 + 1.5, size * 0.7])
        for centre in (point + way * (half + gap) for gap in _GAPS for way in _DIRECTIONS):
            box = Bbox([centre - half, centre + half])
            if frame.count_contains(box.corners()) == 4 and not box.count_overlaps(taken):
                taken.append(box)
                centres[index] = centre
                break
    return centres
