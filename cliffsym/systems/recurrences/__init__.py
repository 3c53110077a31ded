"""Systems in whole steps: x(k + 1) = A x(k) + forcing, and linear recurrences of any order."""
