"""Results as tables, for the terminal, pages and workbooks to show."""
