"""What a routing problem and its plan are. Plain Python, with no knowledge of roads or search."""
