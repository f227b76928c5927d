"""OpenPinch's JSON, and what its options and zones do to the streams that are read from any of its files."""
