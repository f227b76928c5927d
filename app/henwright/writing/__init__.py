"""Files that henwright hands back: reports, problem files and the template."""
