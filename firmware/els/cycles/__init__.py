"""Whole jobs for both axes: threading, turning, facing and parting. Loaded by the first `cycle`."""
