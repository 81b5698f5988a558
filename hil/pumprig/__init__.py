"""Boards to test against: a virtual one, an emulated Pico and a real one on a bench."""
