"""Fits the general solution to conditions at several times, or at infinity."""
