"""The marks of one sheet, and the codes that Excel's three formats share."""

import re
from collections.abc import Mapping

from attrs import Factory, define

ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
OTHER_ERROR = "#ERROR!"
_BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}


@define
class Marks:
    """Rows and columns count from 0, and a cell is its row and its column."""

    errors: dict[tuple[int, int], str] = Factory(dict)
    percentages: set[tuple[int, int]] = Factory(set)
    hidden_rows: list[range] = Factory(list)
    hidden_columns: list[range] = Factory(list)


def percent_styles(format_of_style: list[int], formats: Mapping[int, str]) -> set[int]:
    """The styles that show a hundred times the value. A sign that is quoted or escaped is only a label.

    >>> percent_styles([0, 9, 164, 165], {164: "0.0 %", 165: '0"%"'})
    {1, 2}
    """
    codes = {**_BUILT_IN_FORMATS, **formats}
    scaled = {key for key, code in codes.items() if "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", code)}
    return {style for style, key in enumerate(format_of_style) if key in scaled}
