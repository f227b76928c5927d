"""What the workbook library leaves out of a sheet: its error cells, its percentages, and what is hidden.

Values still come from the library. Each format has a module that looks for these marks and for nothing else.
"""
