"""One step of variational Bayes for the stochastic Hawkes process, in PyTorch.

Reads a problem as JSON on standard input, and prints the least CPU seconds of a
step, with the check that main.go defines. Each event is a few tensor operations
over all particles, marks, rates and quadrature points. Whatever does not depend
on the particles is formed for all events at once, and the decays only once.
"""
import json
import math
import sys
import time

import numpy as np
import torch
import torch.nn.functional as F

torch.set_num_threads(1)
torch.set_default_dtype(torch.float64)
problem = json.load(sys.stdin)
marks, K = problem["Marks"], problem["Particles"]
beta = torch.tensor(problem["Rates"])
B, D, T = len(beta), len(problem["Baseline"]), len(marks) - 1
opens = torch.tensor(marks[:-1])

waits = torch.tensor(problem["Times"]).diff()[:, None]
nodes, weights = map(torch.tensor, np.polynomial.legendre.leggauss(problem["Points"]))
half = (waits / problem["Floor"]).clamp(min=1).log() / 2
lags = problem["Floor"] * (half * (nodes + 1)).exp()
weights = half * weights * lags  # T × Q
decays = (-lags[:, :, None] * beta).exp()  # T × Q × B
final = (-waits * beta).exp()[:, :, None]  # T × B × 1


def log_z(log_mu, logit_nu, alpha, log_var, q_alpha, q_log_sd, eps, ancestors=None):
    """The filter's estimate. The noise is T × B × D × K."""
    mu, nu = log_mu.exp(), logit_nu.sigmoid()
    alpha, log_var, q_alpha, q_log_sd = (x.view(D, B, D, 1)[opens] for x in (alpha, log_var, q_alpha, q_log_sd))
    a = q_alpha + q_log_sd.exp() * eps
    log_ratios = (q_log_sd - log_var / 2 + (eps**2 - (a - alpha) ** 2 * (-log_var).exp()) / 2).sum((1, 2)).unbind()
    jumps = (a * beta[:, None, None] / nu).view(T, B, D * K).unbind()
    base, scaled = (mu / nu).repeat_interleave(K), (weights * nu).unbind()
    z, log_ws = torch.zeros(B, D * K), []  # the state, in units of nu
    for n in range(T):
        if n > 0:
            parents = ancestors[n - 1] if ancestors is not None else torch.multinomial(log_ws[-1].detach().softmax(0), K, True)
            z = z.view(B * D, K).index_select(1, parents).view(B, D * K)
        z = z + jumps[n]
        integral = (scaled[n] @ F.softplus(torch.addmm(base, decays[n], z), threshold=40)).view(D, K).sum(0)
        z = z * final[n]
        u = (z.sum(0) + base).view(D, K)[marks[n + 1]]
        clamped = u.clamp(min=-40)  # Below this, the log of the softplus is u.
        log_ws.append(F.softplus(clamped, threshold=40).log() + (u - clamped) - integral + log_ratios[n])
    return torch.stack(log_ws).logsumexp(1).sum() + T * (nu.log() - math.log(K))


jump, variance = torch.tensor(problem["Jump"]), torch.tensor(problem["Variance"])
means = [torch.tensor(problem["Baseline"]).log(), torch.tensor(problem["Softness"]).logit(), jump.clone(), variance.log()]
proposal = [jump.clone(), variance.log() / 2]
log_sds = [torch.full_like(m, math.log(problem["InitialSD"])) for m in means]
for x in means + proposal + log_sds:
    x.requires_grad_()

value = log_z(*means, *proposal, torch.tensor(problem["Noise"]).view(T, B, D, K), torch.tensor(problem["Ancestors"]))
check = value.item() + math.sqrt(sum(g.square().sum() for g in torch.autograd.grad(value, means + proposal)))

optimizer = torch.optim.Adam(means + proposal + log_sds, lr=problem["Rate"])


def step():
    optimizer.zero_grad()
    log_mu, logit_nu, alpha, log_var = (m + v.exp() * torch.randn_like(m) for m, v in zip(means, log_sds))
    log_prior = sum((0.01 * (u - u.exp())).sum() for u in (log_mu, log_var)) - alpha.square().sum() / 20
    log_prior = log_prior + F.logsigmoid(logit_nu) + F.logsigmoid(-logit_nu)
    bound = log_z(log_mu, logit_nu, alpha, log_var, *proposal, torch.randn(T, B, D, K)) + log_prior + sum(v.sum() for v in log_sds)
    (-bound).backward()
    optimizer.step()


best = math.inf
for _ in range(problem["Rounds"]):
    start = time.process_time()
    for _ in range(problem["Steps"]):
        step()
    best = min(best, (time.process_time() - start) / problem["Steps"])
json.dump({"Seconds": best, "Check": check, "Version": torch.__version__}, sys.stdout)
