"""Readers and writers: one tolerant table reader, and one module for each problem or plan format."""
