"""Read and plot Alula's results, and drive a simulation.

    import alula
    run = alula.Run("airfoil-flap.out")
    lift = run.history["cl"]
    alula.draw_field(axes, run.snapshot(), "vorticity")

    with alula.Simulation("airfoil-flap.yaml") as sim:
        sim.step(10)
"""
from .fields import draw_bodies, draw_field
from .library import InputError, NumericalError
from .results import Run, Sweep
from .signals import dominant_frequency, spectrum, statistics
from .simulation import Simulation, SimulationWarning, State
from .slices import Slice
from .snapshots import Body, Box, Level, Snapshot
from .tables import ResultsError
from .thrust import Propulsion, propulsion, sweep_propulsion
from .vortices import draw_vortices

__all__ = ["Body", "Box", "InputError", "Level", "NumericalError", "Propulsion", "ResultsError", "Run", "Simulation",
           "SimulationWarning", "Slice", "Snapshot", "State", "Sweep", "dominant_frequency", "draw_bodies",
           "draw_field", "draw_vortices", "propulsion", "spectrum", "statistics", "sweep_propulsion"]
