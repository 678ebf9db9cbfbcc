"""One gradient step of variational Bayes with an SMC sampler, in PyTorch.

Reads a problem as JSON on standard input, and prints its check and CPU time.
Everything is float64 on one thread, and vectorised over particles and
sequences. What depends only on the parameters is computed once a step.
"""

import json
import math
import sys
import time

import torch

torch.set_num_threads(1)
torch.set_default_dtype(torch.float64)
LOG_2PI = math.log(2 * math.pi)
REAL, POSITIVE, UNIT = range(3)
STATIC, PROPOSAL, FIXED = range(3)


def linear(p, y):
    """Returns the move of the linear Gaussian model. States are sequence × particle × component."""
    states = p["B"].shape[1]
    transition = p["A"].T if "A" in p else p["lambda"] * torch.eye(states)
    emission, parent = p["B"].T, p["parent"].T
    pull = y @ p["gain"].T
    weight_y, offset_y = -0.5 / p["R"], -0.5 * (p["R"].log() + LOG_2PI).sum()
    first = p["initial_sd"], -0.5 / p["P0"], offset_y + (p["initial_sd"].log() - 0.5 * p["P0"].log()).sum()
    later = p["sd"], -0.5 / p["Q"], offset_y + (p["sd"].log() - 0.5 * p["Q"].log()).sum()
    pulls, ys = pull.unbind(), y.unbind()

    def move(n, previous, noise):
        sd, weight_x, offset = later if n else first
        x = pulls[n] + (previous @ parent if n else p["initial_mean"]) + sd * noise
        shock = x - (previous @ transition if n else p["m0"])
        residual = ys[n] - x @ emission
        return x, (shock * shock) @ weight_x + (residual * residual) @ weight_y + 0.5 * (noise * noise).sum(-1) + offset

    return move


def volatility(p, y):
    """Returns the move of the stochastic volatility model."""
    mu, a, series = p["mu"], p["a"], y.shape[-1]
    root = torch.diag(p["L_diagonal"]).index_put(tuple(torch.tril_indices(series, series, -1)), p["L_below"])
    stationary = torch.linalg.cholesky(root @ root.T / (1 - torch.outer(a, a)))

    def shock(factor, sd):
        w = torch.linalg.solve_triangular(factor, torch.diag(sd), upper=False)
        return sd, 0.5 * (torch.eye(series) - w.T @ w), w.diagonal().log().sum() - 0.5 * series * LOG_2PI

    first, later = shock(stationary, p["initial_sd"]), shock(root, p["sd"])
    drift, squares = mu * (1 - a), (y * y).unbind()

    def move(n, previous, noise):
        sd, form, offset = later if n else first
        x = (drift + a * previous if n else mu) + sd * noise
        return x, ((noise @ form) * noise - 0.5 * (x + squares[n] * torch.exp(-x))).sum(-1) + offset

    return move


def log_z(move, noise, ancestors=None):
    """Runs the filter. The noise is step × sequence × particle × component."""
    steps, sequences, particles, _ = noise.shape
    rows = torch.arange(sequences)[:, None]
    x, log_weights = None, []
    for n in range(steps):
        if n:
            parents = ancestors[n - 1] if ancestors is not None else torch.multinomial(
                torch.softmax(log_weights[-1].detach(), -1), particles, replacement=True)
            x = x[rows, parents]
        x, log_weight = move(n, x, noise[n])
        log_weights.append(log_weight)
    return (torch.logsumexp(torch.stack(log_weights), -1) - math.log(particles)).sum()


def log_prior(parameter, u):
    """The log prior of the unconstrained value, up to a constant."""
    prior = parameter["Prior"]
    if "Variance" in prior:
        return -0.5 / prior["Variance"] * (u * u).sum()
    if "Shape" in prior:
        return -(prior["Shape"] * u + prior["Scale"] * torch.exp(-u)).sum()
    return (u - 2 * torch.nn.functional.softplus(u)).sum()


def constrain(parameter, u):
    return u if parameter["Support"] == REAL else u.exp() if parameter["Support"] == POSITIVE else u.sigmoid()


def unconstrained(parameter):
    theta = torch.tensor(parameter["Initial"], dtype=torch.float64)
    if parameter["Cols"]:
        theta = theta.reshape(-1, parameter["Cols"])
    u = theta if parameter["Support"] == REAL else theta.log() if parameter["Support"] == POSITIVE else theta.logit()
    return u.requires_grad_(parameter["Role"] != FIXED)


def main():
    problem = json.load(sys.stdin)
    model = {"linear": linear, "volatility": volatility}[problem["Model"]]
    parameters, particles = problem["Parameters"], problem["Particles"]
    y = torch.tensor(problem["Data"]).transpose(0, 1)[:, :, None, :].contiguous()
    locations = [unconstrained(p) for p in parameters]
    learned = [u for u in locations if u.requires_grad]

    noise = torch.tensor(problem["Draws"]["Noise"]).reshape(len(y), 1, -1, particles).transpose(2, 3)
    values = {p["Name"]: constrain(p, u) for p, u in zip(parameters, locations)}
    value = log_z(model(values, y[:, :1]), noise, torch.tensor(problem["Draws"]["Ancestors"]))
    check = abs(value.item()) + sum(g.abs().sum().item() for g in torch.autograd.grad(value, learned))

    log_sds = [torch.full_like(u, -3, requires_grad=True) if p["Role"] == STATIC else None
               for p, u in zip(parameters, locations)]
    optimizer = torch.optim.Adam(learned + [v for v in log_sds if v is not None], lr=problem["Rate"])

    def step():
        optimizer.zero_grad(set_to_none=True)
        bound, values = 0, {}
        for p, u, log_sd in zip(parameters, locations, log_sds):
            if log_sd is not None:
                u = u + log_sd.exp() * torch.randn_like(u)
                bound = bound + log_prior(p, u) + log_sd.sum()
            values[p["Name"]] = constrain(p, u)
        bound = bound + log_z(model(values, y), torch.randn(len(y), y.shape[1], particles, noise.shape[-1]))
        (-bound).backward()
        optimizer.step()

    best = math.inf
    for _ in range(problem["Rounds"]):
        start = time.process_time()
        step()
        best = min(best, time.process_time() - start)
    json.dump({"Version": torch.__version__, "Seconds": best, "Check": check}, sys.stdout)


main()
