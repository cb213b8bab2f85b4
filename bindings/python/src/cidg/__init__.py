"""Traces charged particles, and keeps their energy to round-off.

model = cidg.Model.from_formulas(potential="g * z", magnetic_field=[0, 0, 1], parameters={"g": 4})
start = cidg.Ensemble(position=[0, 0, 1], velocity=[1, 0, 0])
ends = cidg.Stepper(model, step_size=0.01).trace(start, until=5, walls=["z < 0"])
"""

from ._ensemble import Ensemble, Fields, Status, Trajectory
from ._errors import ArgumentError, Caution, Error, LoadError, PanicError, ParticleError
from ._model import Model
from ._report import Report
from ._results import Ends
from ._stepper import Stepper

__all__ = [
    "ArgumentError",
    "Caution",
    "Ends",
    "Ensemble",
    "Error",
    "Fields",
    "LoadError",
    "Model",
    "PanicError",
    "ParticleError",
    "Report",
    "Status",
    "Stepper",
    "Trajectory",
]
