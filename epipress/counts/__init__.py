"""Regions, their reported counts, and the cleaned periods that models see."""
