"""Checking a session: its log, its analyses, and its final network by an independent calculation."""
