"""Read and plot Alula's results.

    import alula
    run = alula.Run("airfoil-flap.out")
    lift = run.history["cl"]
    alula.draw_field(axes, run.snapshot(), "vorticity")
"""
from .fields import draw_bodies, draw_field
from .results import Run, Sweep
from .signals import dominant_frequency, spectrum, statistics
from .snapshots import Body, Box, Level, Snapshot
from .tables import ResultsError
from .thrust import Propulsion, propulsion, sweep_propulsion

__all__ = ["Body", "Box", "Level", "Propulsion", "ResultsError", "Run", "Snapshot", "Sweep", "dominant_frequency",
           "draw_bodies", "draw_field", "propulsion", "spectrum", "statistics", "sweep_propulsion"]
