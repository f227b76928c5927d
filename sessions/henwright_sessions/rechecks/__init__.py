"""What the audit works out again, by code that shares nothing with the rest."""
