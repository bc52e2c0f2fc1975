"""What several of the published methods are built from."""
