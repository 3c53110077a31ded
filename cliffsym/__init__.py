"""Exact closed forms of e^{At} and other matrix functions, through Clifford algebras."""

__version__ = "0.1.0"
