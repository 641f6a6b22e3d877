"""Statistics of a history column. The time step may vary, so nothing here counts rows."""
from __future__ import annotations

from typing import Callable

import numpy as np
from numpy.typing import NDArray

from .tables import Array

FEWEST_FOR_SPECTRUM = 16
FEWEST_FOR_FREQUENCY = 4
PADDING = 4  # zeros after the signal, in its own lengths, so that a peak between two frequencies keeps its height
ROUNDING = 1e-12
CYCLE_SLACK = 2e-3  # a window that lacks no more than this part of a period still holds it


def in_window(time: Array, values: Array, start: float) -> NDArray[np.bool_]:
    """The rows that the summary counts: those with a value, whose step ends at `start` or later."""
    kept: NDArray[np.bool_] = (time >= start - ROUNDING * abs(start)) & np.isfinite(values)
    return kept


def window(time: Array, values: Array, start: float) -> tuple[Array, Array]:
    kept = in_window(time, values, start)
    return time[kept], values[kept]


def statistics(time: Array, values: Array, start: float = 0) -> dict[str, float]:
    """The `mean`, `min`, `max` and `rms` about the mean from `start` on. A value stands for the step that it ends."""
    steps = np.diff(time, prepend=start)
    kept = in_window(time, values, start) & (steps > 0)
    if not kept.any():
        return dict.fromkeys(("mean", "min", "max", "rms"), np.nan)
    values, steps = values[kept], steps[kept]
    mean = float(np.average(values, weights=steps))
    rms = float(np.sqrt(np.average((values - mean) ** 2, weights=steps)))
    return {"mean": mean, "min": float(values.min()), "max": float(values.max()), "rms": rms}


def whole_cycles(duration: float, period: float) -> int:
    return max(0, int(duration / period + CYCLE_SLACK))


def mean_since(time: Array, step_means: Array, start: float) -> float:
    """The mean from `start` to the end of a quantity given as a mean over each step. The first step counts in part."""
    weights = np.minimum(np.diff(time, prepend=0), time - start)
    return float(np.average(step_means[weights > 0], weights=weights[weights > 0]))


def dominant_frequency(time: Array, values: Array, start: float = 0) -> float:
    """The summary's `frequency`, by the method of src/output/frequency.c: the sinusoid that fits best under a Hann
    window, near the spectrum's peak. It is 0 if the values are constant or only drift.
    """
    time, values = window(time, values, start)
    count = len(time)
    if count < FEWEST_FOR_FREQUENCY:
        return 0.0
    index = np.arange(count)
    weight = (1 - np.cos(2 * np.pi * (index + 0.5) / count)) / count
    even = np.interp(np.linspace(time[0], time[-1], count), time, values)
    mean = even[0] + weight @ (even - even[0])
    even -= mean
    if np.abs(even).max() <= ROUNDING * abs(mean):
        return 0.0
    even /= np.abs(even).max()

    def unexplained(cycles: float) -> float:
        phase = 2 * np.pi * cycles * index / count
        basis = np.array([np.ones(count), np.cos(phase), np.sin(phase)])
        fit = np.linalg.lstsq((basis * weight) @ basis.T, basis @ (weight * even), rcond=None)[0] @ basis
        return float(weight @ (even - fit) ** 2)

    size = 1 << (2 * count - 1).bit_length()
    peak = (1 + int(np.abs(np.fft.rfft(weight * even, size))[1:].argmax())) * count / size
    cycles = golden_minimum(unexplained, max(peak - 1, 0.25), min(peak + 1, count / 2))
    return float(cycles * (count - 1) / (count * (time[-1] - time[0]))) if cycles > 0.95 else 0.0


def golden_minimum(function: Callable[[float], float], near: float, far: float, passes: int = 32) -> float:
    golden = (5 ** 0.5 - 1) / 2
    best = near + golden * (far - near)
    least = function(best)
    for _ in range(passes):
        trial = near + golden * (best - near)
        if (value := function(trial)) < least:
            far, best, least = best, trial, value
        else:
            near, far = far, trial
    return float(best)


def spectrum(time: Array, values: Array, start: float = 0) -> tuple[Array, Array]:
    """Frequencies and amplitudes after `start`, under a Hann window: a·sin(2πft) gives a peak of height a at f.

    Both are empty if there are too few rows.
    """
    time, values = window(time, values, start)
    count = len(time)
    if count < FEWEST_FOR_SPECTRUM:
        return np.empty(0), np.empty(0)
    even_time, step = np.linspace(time[0], time[-1], count, retstep=True)
    even = np.interp(even_time, time, values)
    hann = np.hanning(count)
    transform = np.fft.rfft(hann * (even - np.average(even, weights=hann)), PADDING * count)
    return np.fft.rfftfreq(PADDING * count, step)[1:], 2 * np.abs(transform[1:]) / hann.sum()


def varies(values: Array, fraction: float = ROUNDING) -> bool:
    """Whether a column changes by more than rounding, and by more than this fraction of its size."""
    finite = values[np.isfinite(values)]
    return len(finite) > 1 and bool(np.ptp(finite) > max(ROUNDING, fraction * np.abs(finite).max()))
