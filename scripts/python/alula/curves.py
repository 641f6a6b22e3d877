"""Figures of a run's tables: forces, motion, probes and the solver's health against time, and spectra."""
from __future__ import annotations

from typing import Iterator, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .results import Run
from .signals import spectrum, varies
from .style import Picture, add_legend, line_style, literal, panels
from .tables import Array, Columns

COEFFICIENTS = {"cd": "$C_D$", "cl": "$C_L$", "cz": "$C_Z$"}
LOADS = {"fx": "$F_x$", "fy": "$F_y$", "fz": "$F_z$", "torque_x": "torque about $x$", "torque_y": "torque about $y$",
         "torque": "torque", "power": "power"}
COORDINATES = {"x": "$x$", "y": "$y$", "z": "$z$", "angle": "angle (°)", "angle_y": "angle about $y$ (°)",
               "angle_x": "angle about $x$ (°)", "tip_x": "tip $x$", "tip_y": "tip $y$", "center_x": "centre $x$",
               "center_y": "centre $y$"}
RATES = {"x_rate": "$x$ rate", "y_rate": "$y$ rate", "z_rate": "$z$ rate", "angle_rate": "angle rate (°/time)",
         "angle_y_rate": "rate about $y$ (°/time)", "angle_x_rate": "rate about $x$ (°/time)"}
DRIVES = {"x_drive": "force along $x$", "y_drive": "force along $y$", "z_drive": "force along $z$",
          "angle_drive": "torque", "angle_y_drive": "torque about $y$", "angle_x_drive": "torque about $x$"}
READINGS = {"elastic_energy": "elastic energy", "kinetic_energy": "kinetic energy", "area": "area"}
PROBED = {"u": "$u$", "v": "$v$", "w": "$w$", "vorticity": r"$\omega$", "vorticity_x": r"$\omega_x$",
          "vorticity_y": r"$\omega_y$", "vorticity_z": r"$\omega_z$", "pressure": "$p$"}
HEALTH = {"cfl": "CFL", "slip": "slip", "iterations": "iterations"}

START_FRACTION = 0.02  # of the run: the impulsive start, whose force is unbounded, does not set an axis
MOST_SPECTRA = 6
RATE_ERROR = 1e-7  # a prescribed rate comes from differences, so a steady one varies by up to this fraction


class Panel(NamedTuple):
    """Curves that share an axis, by the name of their body or probe; a lone curve's name is empty."""
    label: str
    curves: Columns


def plain_panels(columns: Columns, labels: dict[str, str]) -> list[Panel]:
    return [Panel(label, {"": columns[name]}) for name, label in labels.items() if name in columns]


def owner_panels(columns: Columns, labels: dict[str, str], only_varying: bool = True) -> list[Panel]:
    """One panel for each quantity in `labels`, from the columns named OWNER.QUANTITY."""
    found: dict[str, Columns] = {quantity: {} for quantity in labels}
    for name, values in columns.items():
        owner, _, quantity = name.rpartition(".")
        if owner and quantity in labels and (varies(values) or not only_varying):
            found[quantity][owner] = values
    return [Panel(labels[quantity], curves) for quantity, curves in found.items() if curves]


def limit_to_settled(axes: Axes, time: Array, curves: Columns) -> None:
    settled = time > max(time[0], START_FRACTION * time[-1])
    values = np.concatenate([curve[settled] for curve in curves.values()])
    values = values[np.isfinite(values)]
    if varies(values):
        margin = 0.08 * np.ptp(values)
        axes.set_ylim(values.min() - margin, values.max() + margin)
    elif len(values) > 0:
        margin = max(1, abs(values[0]) / 10)
        axes.set_ylim(values[0] - margin, values[0] + margin)


def against_time(name: str, caption: str, time: Array, contents: list[Panel], spiked: bool = True) -> Picture:
    figure, stack = panels(len(contents))
    owners = list(dict.fromkeys(owner for panel in contents for owner in panel.curves))
    for axes, panel in zip(stack, contents):
        for owner, values in panel.curves.items():
            axes.plot(time, values, label=literal(owner), marker="o" if len(time) == 1 else "",
                      **line_style(owners.index(owner)))
        axes.set_ylabel(panel.label)
        if spiked:
            limit_to_settled(axes, time, panel.curves)
    if any(owners):
        add_legend(figure, (line for axes in stack for line in axes.get_lines()))
    stack[-1].set(xlabel="$t$", xlim=(0, time[-1] or 1))
    return Picture(name, figure, caption)


def coefficients_picture(run: Run) -> Picture:
    caption = "Drag and lift coefficients of all the bodies together. Statistics are taken over the shaded time."
    if run.cycles:
        caption += " Its whole periods start at the dotted line."
    picture = against_time("coefficients", caption, run.history["time"], plain_panels(run.history, COEFFICIENTS))
    for axes in picture.figure.axes:
        axes.axvspan(run.average_from, run.history["time"][-1], color="0.94", linewidth=0, zorder=0)
        if run.period and run.cycles:
            axes.axvline(run.history["time"][-1] - run.cycles * run.period, color="0.4", linewidth=0.7, linestyle=":")
    return picture


def solver_picture(run: Run) -> Picture:
    health = plain_panels(run.history, HEALTH if run.bodies else {"cfl": HEALTH["cfl"]})
    caption = "The CFL number and, with bodies, the largest no-slip error and the coupling's iterations in each step."
    picture = against_time("solver", caption, run.history["time"], health, spiked=False)
    for axes, panel in zip(picture.figure.axes, health):
        values = panel.curves[""][np.isfinite(panel.curves[""])]
        if panel.label == HEALTH["slip"] and values.any():
            axes.set_yscale("log", nonpositive="mask")
        elif panel.label == HEALTH["iterations"]:
            axes.set_ylim(0, values.max(initial=0) + 1)
            axes.locator_params(axis="y", integer=True)
    return picture


def spectra_pictures(run: Run) -> Iterator[Picture]:
    labels = {name: label for name, label in COEFFICIENTS.items() if name in run.history}
    labels.update({f"{body}.{name}": f"{literal(body)} {label}" for name, label in COORDINATES.items()
                   for body in run.bodies if f"{body}.{name}" in run.history})
    spectra = [(name, *spectrum(run.history["time"], run.history[name], run.average_from))
               for name in labels if varies(run.history[name])]
    spectra = [entry for entry in spectra if entry[2].max(initial=0) > 0][:MOST_SPECTRA]
    if not spectra:
        return
    figure, grid = panels(len(spectra), columns=3 if len(spectra) % 3 == 0 else 2, height=2, share_x=False)
    for axes, (name, frequency, amplitude) in zip(grid, spectra):
        peak = int(amplitude.argmax())
        axes.semilogy(frequency, amplitude)
        highest = min(frequency[-1], 6 * frequency[peak] + 40 * frequency[0])
        axes.set(xlabel="$f$", xlim=(0, highest), ylim=(1e-4 * amplitude[peak], 8 * amplitude[peak]),
                 title=labels[name])
        axes.locator_params(axis="x", nbins=5, min_n_ticks=3)
        if (dominant := run.statistics(name)["frequency"]) > 0:
            axes.axvline(dominant, ymax=0.82, color="0.4", linewidth=0.7, linestyle=":")
            axes.text(0.95, 0.93, f"peak at {dominant:.3g}", transform=axes.transAxes, ha="right", va="top", size=10)
    grid[0].set_ylabel("amplitude")
    yield Picture("spectra", figure, f"Amplitude spectra over t > {run.average_from:.4g}, under a Hann window. The "
                  "dotted line is the frequency in the statistics.")


def rate_pictures(run: Run) -> Iterator[Picture]:
    changing = {name: values for name, values in run.history.items()
                if name.endswith("_rate") and varies(values, RATE_ERROR)}
    if rates := owner_panels(changing, RATES):
        yield against_time("rates", "The rates of the coordinates, where they change.", run.history["time"], rates,
                           spiked=False)


def drive_pictures(run: Run) -> Iterator[Picture]:
    """Only a coordinate that moves is shown: the drive of one that is held is a reaction, which does no work."""
    moving = {name: values for name, values in run.history.items()
              if name.endswith("_drive") and varies(run.history[name.removesuffix("_drive")])}
    if drives := owner_panels(moving, DRIVES):
        yield against_time("drives", "The force or torque that drives each prescribed coordinate, with all that hangs "
                           "from its body.", run.history["time"], drives)


def history_pictures(run: Run) -> Iterator[Picture]:
    time = run.history["time"]
    if len(time) == 0:
        return
    if run.bodies:
        yield coefficients_picture(run)
    if motion := owner_panels(run.history, COORDINATES):
        yield against_time("motion", "The coordinates that change. x, y and angle are displacements from a body's "
                           "placement; a tip's position is in the laboratory.", time, motion, spiked=False)
    yield from rate_pictures(run)
    if loads := owner_panels(run.history, LOADS):
        yield against_time("loads", "Loads of the fluid on each body; torque is about its frame's origin.", time, loads)
    yield from drive_pictures(run)
    if readings := owner_panels(run.history, READINGS):
        yield against_time("deformation", "The energy and area of each elastic body.", time, readings, spiked=False)
    yield from spectra_pictures(run)
    if len(run.probes.get("time", [])) > 0 and (probed := owner_panels(run.probes, PROBED, only_varying=False)):
        yield against_time("probes", "The flow at the probes.", run.probes["time"], probed)
    if "cfl" in run.history:
        yield solver_picture(run)
