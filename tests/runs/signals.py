"""Measures of a history's columns."""
import numpy as np


def rates(history, column):
    """A coordinate's rate after each step from rest, undoing the trapezoidal rule so that no ringing is hidden."""
    values, times = np.append(0, history[column]), np.append(0, history["time"])
    result = [0]
    for mean in np.diff(values) / np.diff(times):
        result.append(2 * mean - result[-1])
    return np.array(result)


def jitter(values):
    """The step-to-step noise in a signal, as a fraction of its r.m.s."""
    return np.sqrt(np.mean(np.diff(values, 2)**2) / 6 / np.mean(values**2))


def steps_of(history):
    return np.diff(history["time"], prepend=0)


def impulse_of(history, column):
    """The integral of a column of means over the steps, at time 0 and after each step."""
    return np.append(0, np.cumsum(history[column] * steps_of(history)))


def force_error(history, reference, column, start=0.05):
    """The largest difference from another run's means over the same steps, over the largest of those.

    The first `start` of the run is left out, since an impulsive start has no finite force."""
    impulses = np.interp(np.append(0, history["time"]), np.append(0, reference["time"]), impulse_of(reference, column))
    later = history["time"] - steps_of(history) > start * history["time"][-1]
    means = (np.diff(impulses) / steps_of(history))[later]
    return np.abs(history[column][later] - means).max() / np.abs(means).max()
