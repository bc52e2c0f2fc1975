"""The search for visit orders. It sees a `PathTable` and never a road."""
