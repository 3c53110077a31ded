"""Reads differential equations and recurrences, with their conditions."""
