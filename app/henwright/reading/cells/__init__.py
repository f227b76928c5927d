"""From a text table or a workbook to cells, and what the text in a cell means."""
