"""Python runs this as it starts, while this folder is on PYTHONPATH.

It measures pytest's workers and the workbench servers that they start. Single commands and the workers of a search
are not measured, because adding the probes would take longer than most of them run.
"""

import sys

is_pytest_worker = sys.orig_argv[-1] == "import sys;exec(eval(sys.stdin.readline()))"  # How pytest-xdist starts one.
is_server = sys.orig_argv[1:4] == ["-m", "henwright", "serve"]

if is_pytest_worker or is_server:
    from line_coverage import measure_this_process

    measure_this_process()
