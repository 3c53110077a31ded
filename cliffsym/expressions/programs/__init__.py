"""Straight-line programs that evaluate sums of residues in doubles, for `lambdify` and the code formats."""
