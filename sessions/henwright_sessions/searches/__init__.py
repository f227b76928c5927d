"""Running a plugin's search for a session, and recording what it finds."""
