"""Shows answers and derivations to people, as plain text and as LaTeX."""
