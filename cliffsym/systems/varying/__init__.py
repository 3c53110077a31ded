"""Matrices that depend on the time, and whose systems still have an exact solution."""
