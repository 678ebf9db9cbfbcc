"""Draws samples from the exponential law with mean 1."""
import csv
import os
import random

random.seed(int(os.environ["REPRISE_SEED"]))
n = int(os.environ["REPRISE_PARAM_N"])
samples = int(os.environ["REPRISE_PARAM_SAMPLES"])

with open(os.path.join(os.environ["REPRISE_OUT"], "draws.csv"), "w", newline="") as file:
    out = csv.writer(file)
    out.writerow(["sample", "x"])
    out.writerows((sample, random.expovariate(1)) for sample in range(samples) for _ in range(n))
