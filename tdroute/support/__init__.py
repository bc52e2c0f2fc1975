"""Plumbing that knows nothing of routing: compilation, files and array types."""
