"""The validated, immutable problem; file readers; bundled examples."""

from .errors import InstanceError
from .instance import Instance, QualityClass, Resource, Station
from .item_keys import Item, Market, Order
from .loading import load
from .old_pickles import register_old_names

__all__ = ["Instance", "InstanceError", "Item", "Market", "Order", "QualityClass", "Resource", "Station", "load"]

register_old_names()
