"""The self-check of solutions. It shares no reasoning with the solvers: it only evaluates formulas."""
