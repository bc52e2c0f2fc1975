"""Shipments in a stops table: a row with both ends, or two rows that are linked."""
