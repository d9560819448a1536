"""Naming the likely cause of a difference between two calls. The verdict never rests on this."""
