"""Plans for people to read: terminal tables and the map page."""
