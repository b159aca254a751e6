"""Periodic modes, decay laws, verdicts, sections and chaos maps."""
