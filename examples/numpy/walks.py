"""Random walks with numpy's default generator. Usage: walks.py STATUS_FILE"""
import json
import sys

import numpy

rng = numpy.random.default_rng()
with open(sys.argv[1]) as file:
    rng.bit_generator.state = json.load(file)

ends = (rng.random((100, 1000)) - 0.5).sum(axis=1)
print("position", ends[0])
print("mean_square", (ends**2).mean())
