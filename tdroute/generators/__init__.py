"""Made-up instances, as the rows of their tables."""
