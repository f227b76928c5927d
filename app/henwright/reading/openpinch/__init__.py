"""What OpenPinch's options and zones do to the streams that are read from its files."""
