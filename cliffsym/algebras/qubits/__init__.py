"""Operators on qubits, as elements of Cl(n, n)."""
