"""Trains the network with PyTorch, which only this module needs: `pip install ".[train]"`."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from gaitwatch.gait.walks.movement.network import (
    GAIT,
    LAYERS,
    LEAST_VARIANCE,
    OUTPUTS,
    READABLE,
    SIGN,
    MovementNetwork,
    channels,
)
from gaitwatch.gait.walks.movement.window import frames_seen, mirrored
from validation.retrain.movement.examples import Examples

WIDTH, HIDDEN = 64, 96
STEPS, BATCH = 4000, 192
LEARNING_RATE, WEIGHT_DECAY, DROPOUT = 4e-3, 0.05, 0.1
READABLE_WEIGHT, SIGN_WEIGHT = 0.3, 0.3
"""Naming the sign also teaches the layers what to look for."""


class _Network(nn.Module):
    """`MovementNetwork`, with batch normalisation that is folded into its weights afterwards."""

    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.convolutions = nn.ModuleList(
            nn.Conv2d(
                WIDTH if number else inputs,
                WIDTH,
                (1, 3),
                (1, stride),
                (0, dilation),
                (1, dilation),
                bias=False,
            )
            for number, (stride, dilation) in enumerate(LAYERS)
        )
        self.norms = nn.ModuleList(nn.BatchNorm2d(WIDTH) for _ in LAYERS)
        self.hidden, self.output = nn.Linear(2 * WIDTH, HIDDEN), nn.Linear(HIDDEN, OUTPUTS)

    def forward(self, x: torch.Tensor, seen: torch.Tensor) -> torch.Tensor:
        x = x[:, None].permute(0, 3, 1, 2)  # pictures of one row, channels last, are the quickest on a CPU
        for number, (convolution, norm) in enumerate(zip(self.convolutions, self.norms, strict=True)):
            made = functional.relu(norm(convolution(x)))
            x, seen = made + x if number > 1 else made, seen[:, :: LAYERS[number][0]]
        x, shares = (
            x.permute(0, 2, 3, 1)[:, 0].float(),
            (seen / seen.sum(1, keepdim=True).clamp(min=1))[..., None],
        )
        mean = (x * shares).sum(1)
        spread = (((x - mean[:, None]) ** 2 * shares).sum(1) + LEAST_VARIANCE).sqrt()
        pooled = functional.dropout(torch.cat([mean, spread], 1), DROPOUT, self.training)
        return self.output(functional.relu(self.hidden(pooled))).float()

    @torch.no_grad()
    def exported(self) -> MovementNetwork:
        matrices = {
            name: (getattr(self, name).weight.T, getattr(self, name).bias) for name in ("hidden", "output")
        }
        for number, (convolution, norm) in enumerate(zip(self.convolutions, self.norms, strict=True)):
            gain = norm.weight / (norm.running_var + norm.eps).sqrt()
            taps = convolution.weight[:, :, 0].permute(2, 1, 0).flatten(0, 1)
            matrices[f"convolution_{number}"] = taps * gain, norm.bias - gain * norm.running_mean
        return MovementNetwork({name: torch.vstack(rows).half().numpy() for name, rows in matrices.items()})


def _loss(
    logits: torch.Tensor, gaits: torch.Tensor, readable: torch.Tensor, sign: torch.Tensor
) -> torch.Tensor:
    right = logits[:, GAIT].log_softmax(1).masked_fill(~gaits, -torch.inf).logsumexp(1)
    known = (~readable.isnan()).float()
    told = functional.binary_cross_entropy_with_logits(logits[:, READABLE], readable.nan_to_num(), known)
    named = functional.cross_entropy(logits[:, SIGN], sign, ignore_index=-1, reduction="none")
    # Only healthy tracks hold much standing about, so a window that is half a walk would teach "normal".
    return -(right * known).mean() + READABLE_WEIGHT * told + SIGN_WEIGHT * named.mean()


def train_network(examples: Examples, seed: int, steps: int = STEPS) -> MovementNetwork:
    """On one thread, so that the number of cores does not change the result."""
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    both = [examples.windows, mirrored(examples.windows)]
    inputs = torch.cat(
        [
            torch.from_numpy(channels(part)).bfloat16().contiguous()
            for w in both
            for part in np.array_split(w, len(w) // 500 + 1)
        ]
    )
    seen = torch.from_numpy(frames_seen(np.concatenate(both))).float()
    gaits = torch.from_numpy(np.concatenate([examples.gaits, examples.gaits[:, [0, 2, 1, 3]]]))
    readable, sign = (
        torch.from_numpy(np.tile(examples.readable, 2)).float(),
        torch.from_numpy(np.tile(examples.sign, 2)),
    )

    network = _Network(inputs.shape[2]).to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(network.parameters(), LEARNING_RATE, weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, steps, pct_start=0.1)
    order = np.concatenate([rng.permutation(len(inputs)) for _ in range(steps * BATCH // len(inputs) + 1)])
    for rows in torch.from_numpy(order[: steps * BATCH]).split(BATCH):
        with torch.autocast("cpu", torch.bfloat16):
            logits = network(inputs[rows], seen[rows])
        optimiser.zero_grad()
        _loss(logits, gaits[rows], readable[rows], sign[rows]).backward()
        optimiser.step()
        schedule.step()
    return network.exported()
