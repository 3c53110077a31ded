"""The rules, products, idempotents and spinor tables, on plain tuples and mappings."""
