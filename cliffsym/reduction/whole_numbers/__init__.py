"""Matrices that are whole numbers in some units, whose exponential is one linear system."""
