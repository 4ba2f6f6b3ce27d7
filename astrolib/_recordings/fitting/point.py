"""The four numbers that the search varies, and the limits within which it varies them."""

import math
from typing import NamedTuple

import numpy as np

from astrolib._checks import Array
from astrolib._parameters import Synapse


class Point(NamedTuple):
    """One candidate fit.

    Each coordinate is a logarithm, because the parameters are positive and range over many factors of ten.

    The last coordinate is the first response of a train, scale·U0, in units of the mean amplitude. The search varies
    the first response in place of the scale, because the data fix that product far better than either of its factors.
    """

    log_U0: float
    log_Omega_d: float
    log_Omega_f: float
    log_first_response: float

    @classmethod
    def from_array(cls, coordinates: Array) -> "Point":
        """Give names to the coordinates, which scipy keeps in a bare array."""
        return cls(*coordinates.tolist())

    @property
    def log_scale(self) -> float:
        """The logarithm of the scale, in units of the mean amplitude."""
        return self.log_first_response - self.log_U0

    def synapse(self) -> Synapse:
        """The synapse that has this point's parameters."""
        return Synapse(U0=math.exp(self.log_U0), Omega_d=math.exp(self.log_Omega_d), Omega_f=math.exp(self.log_Omega_f))


N_PARAMETERS = len(Point._fields)


def coordinates_of(*, U0: float, Omega_d: float, Omega_f: float, first_response: float) -> Array:
    """The coordinates of the point that has these values, as an array for scipy."""
    return np.log([U0, Omega_d, Omega_f, first_response])


# The rates cover time constants from 1 ms to 100 s. All the limits are so wide that a fit which reaches one of them
# can be taken to have no limit on that side. The exception is U0 = 1, which a probability cannot exceed.
LOWER = coordinates_of(U0=1e-3, Omega_d=1e-2, Omega_f=1e-2, first_response=1e-4)
UPPER = coordinates_of(U0=1.0, Omega_d=1e3, Omega_f=1e3, first_response=1e4)
