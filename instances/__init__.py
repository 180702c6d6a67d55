"""The validated, immutable problem; file readers; bundled examples."""

from .errors import InstanceError
from .instance import Instance, QualityClass, Resource, Station
from .loading import load

__all__ = ["Instance", "InstanceError", "QualityClass", "Resource", "Station", "load"]
