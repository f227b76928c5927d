"""What the user gives: streams, utilities and costs."""
