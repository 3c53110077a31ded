"""The minimal polynomial, and functions reduced modulo it."""
