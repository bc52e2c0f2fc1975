"""Plans for people to read: terminal tables, the page, sheets, tracks and pictures."""
