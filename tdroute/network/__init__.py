"""Road networks: their import, their traffic, and where stops lie on them."""
