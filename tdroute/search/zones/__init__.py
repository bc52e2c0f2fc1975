"""Routes that load at supply points.

Such a route lists only its stops. A *trip* is a run of stops of one zone, and the call at the supply point before it
is implied. So every move that works on plain routes works here too, and only their evaluation differs.
"""
