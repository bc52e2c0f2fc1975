"""VROOM's JSON: its problems, and its solutions. `docs/vroom.md` says what is supported."""
