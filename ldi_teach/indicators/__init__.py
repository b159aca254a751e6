"""The readable reference: plain NumPy, and one short function for each indicator."""
