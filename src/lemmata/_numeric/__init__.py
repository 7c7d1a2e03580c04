"""Compiled checkers, sweeps and trajectories."""
