"""What a user may ask of the figures, and the reading of those flags' values."""
from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Sequence, Tuple

from .snapshots import Box
from .tables import ResultsError, number

Limits = Tuple[float, float]

FIELDS = ("vorticity", "pressure", "speed", "u", "v", "w", "q_criterion", "streamfunction", "stress")
MAGNITUDES = ("speed", "stress")  # never negative, so their colours start at 0
FORMATS = ("png", "pdf", "svg")
LONGEST_VIEW = 100  # the most that one side of a view may be times the other


class OptionError(ResultsError):
    """A flag's value that is wrong, or that does not fit the results."""


@dataclass(frozen=True)
class Options:
    """Whatever is left out is chosen from the results."""
    view: Box | None = None
    limits: dict[str, Limits] = field(default_factory=dict)  # of the colours, by field
    formats: tuple[str, ...] = ()  # besides PNG


def limits_of(name: str, limit: float | Limits) -> Limits:
    """One number stands for a range about zero, or from zero for a magnitude."""
    if isinstance(limit, (tuple, list)):
        return limit[0], limit[1]
    return 0 if name in MAGNITUDES else -limit, limit


def is_range(low: float, high: float) -> bool:
    return math.isfinite(high - low) and high - low > 1e-9 * max(abs(low), abs(high))


def numbers(text: str) -> list[float]:
    return [number(word) for word in text.strip("[]() ").split("," if "," in text else None)]


def read_view(text: str) -> Box:
    sides = numbers(text)
    if len(sides) != 4 or not (is_range(*sides[:2]) and is_range(*sides[2:])):
        raise OptionError(f"alula plot: --view is {text!r}; give four numbers XMIN,XMAX,YMIN,YMAX with each minimum "
                          "below its maximum, such as --view -1,3,-1,1")
    view = Box(*sides)
    if max(view.width, view.height) > LONGEST_VIEW * min(view.width, view.height):
        raise OptionError(f"alula plot: --view is {text!r}, which is too thin to draw; keep its sides within a factor "
                          f"of {LONGEST_VIEW} of each other")
    return view


def read_limits(texts: Sequence[str]) -> dict[str, Limits]:
    found: dict[str, Limits] = {}
    for text in texts:
        name, _, values = text.rpartition("=")
        name, ends = name.strip().lower() or FIELDS[0], numbers(values)
        if name not in FIELDS:
            raise OptionError(f"alula plot: --limits names {name!r}, which is not a field; give one of "
                              f"{', '.join(FIELDS)}")
        if name in found:
            raise OptionError(f"alula plot: --limits is given twice for the {name}; keep one")
        if len(ends) == 1:
            ends = list(limits_of(name, ends[0]))
        if len(ends) != 2 or not is_range(*ends):
            raise OptionError(f"alula plot: --limits is {text!r}; give LOW,HIGH with LOW below HIGH, or one positive "
                              "number, such as --limits 5 or --limits pressure=-2,1")
        found[name] = ends[0], ends[1]
    return found


def read_formats(texts: Sequence[str]) -> tuple[str, ...]:
    formats = [word.strip().lower() for text in texts for word in text.split(",")]
    for word in formats:
        if word not in FORMATS:
            raise OptionError(f"alula plot: --format is {word!r}; give pdf or svg (PNG is always written)")
    return tuple(word for word in FORMATS[1:] if word in formats)


def read_options(view: str | None, limits: Sequence[str], formats: Sequence[str]) -> Options:
    return Options(None if view is None else read_view(view), read_limits(limits), read_formats(formats))
