"""A random walk with Python's own generator. Usage: walk.py STATUS_FILE"""
import json
import random
import sys

with open(sys.argv[1]) as file:
    version, words, spare = json.load(file)
random.setstate((version, tuple(words), spare))

print("position", sum(random.random() - 0.5 for _ in range(1000)))
