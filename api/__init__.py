from .instances import *
from .solvers.solve import solve
