"""The methods for shared stations, where a plan includes its schedule."""
