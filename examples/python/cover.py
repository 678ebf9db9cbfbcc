"""Finds the share of samples whose normal interval covers the true mean, 1."""
import csv
import math
import os
from collections import defaultdict

samples = defaultdict(list)
with open(os.environ["REPRISE_IN_DRAWS"], newline="") as file:
    for row in csv.DictReader(file):
        samples[row["sample"]].append(float(row["x"]))


def covers(x):
    mean = sum(x) / len(x)
    variance = sum((value - mean) ** 2 for value in x) / (len(x) - 1)
    return abs(mean - 1) <= 1.96 * math.sqrt(variance / len(x))


with open(os.path.join(os.environ["REPRISE_OUT"], "coverage.csv"), "w") as file:
    print("share", sum(map(covers, samples.values())) / len(samples), sep="\n", file=file)
