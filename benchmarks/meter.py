"""Runs a command, and prints its seconds and its peak memory in KiB.

A child's peak is never below its parent's size, so the parent has to be this small script.
"""

import resource
import subprocess
import sys
import time

started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
