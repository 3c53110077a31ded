"""The parts of the `cliffsym` command."""
