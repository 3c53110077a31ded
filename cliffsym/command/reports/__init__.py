"""What each command computes, as a report."""
