"""A random walk with numpy's Philox. Usage: walk_numpy.py STATUS_FILE"""
import json
import sys

import numpy

bits = numpy.random.Philox()
with open(sys.argv[1]) as file:
    bits.state = json.load(file)
random = numpy.random.Generator(bits)

print("position", (random.random(1000) - 0.5).sum())
