"""Time-dependent paths: single searches, and the dominant shortest-path structure between all sites."""
