"""The validated, immutable problem; file readers; bundled examples."""

from .errors import InstanceError
from .instance import Instance, QualityClass, Resource, Station
from .loading import load
from .old_pickles import register_old_names

__all__ = ["Instance", "InstanceError", "QualityClass", "Resource", "Station", "load"]

register_old_names()
