"""Trains the paper's network in PyTorch on one core.

usage: torch_training.py FILE INPUTS BATCH. The file has rows of singles: the inputs, then the outcome.
It prints the seconds that the training took, and the loss afterwards.
"""

import sys
import time

import numpy as np
import torch


def main() -> None:
    torch.set_num_threads(1)
    inputs = int(sys.argv[2])
    batch = int(sys.argv[3])
    rows = torch.from_numpy(np.fromfile(sys.argv[1], "<f4").reshape(-1, inputs + 1))
    points = rows[:, :inputs].contiguous()
    outcomes = rows[:, inputs:].contiguous()
    layers = [torch.nn.BatchNorm1d(inputs)]
    for units in (128, 64, 32, 16, 8):
        layers += [torch.nn.Linear(inputs, units, bias=False), torch.nn.BatchNorm1d(units), torch.nn.ReLU()]
        inputs = units
    network = torch.nn.Sequential(*layers, torch.nn.Linear(inputs, 1))
    loss = torch.nn.BCEWithLogitsLoss()
    optimiser = torch.optim.Adam(network.parameters(), lr=0.005, weight_decay=1e-4, fused=True)
    schedule = torch.optim.lr_scheduler.ExponentialLR(optimiser, 0.8)
    torch.set_flush_denormal(True)
    start = time.perf_counter()
    for _ in range(15):
        for chosen in torch.randperm(len(points))[: len(points) // batch * batch].split(batch):
            optimiser.zero_grad()
            loss(network(points[chosen]), outcomes[chosen]).backward()
            optimiser.step()
        schedule.step()
    took = time.perf_counter() - start
    with torch.no_grad():
        print(took, loss(network.eval()(points), outcomes).item())


if __name__ == "__main__":
    main()
