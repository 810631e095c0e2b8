"""Trains the crack network on simulated surfaces, on the CPU, and writes it into the package.

pip install torch onnx && python training/train.py [STEPS]
"""

import sys

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from kabelab.photo.network import WEIGHTS, normalised
from surfaces import SIZE, surface

STEPS, BATCH, CROP, POOL = 6000, 12, 128, 400


def layer(inputs: int, outputs: int, size: int = 3, stride: int = 1, dilation: int = 1) -> nn.Module:
    padding = dilation * (size - 1) // 2
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, size, stride, padding, dilation, bias=False), nn.BatchNorm2d(outputs), nn.ReLU()
    )


class Net(nn.Module):
    """A U-Net that answers at half resolution, in about 4,000 multiplications a pixel."""

    def __init__(self) -> None:
        super().__init__()
        self.fine = nn.Sequential(layer(3, 16, 4, 2), layer(16, 16))
        self.middle = nn.Sequential(layer(16, 32, 4, 2), layer(32, 32))
        self.coarse = nn.Sequential(
            layer(32, 48, 4, 2), layer(48, 48, dilation=2), layer(48, 48, dilation=3), layer(48, 32, 1)
        )
        self.up = nn.Sequential(layer(32, 32), layer(32, 16, 1))
        self.out = nn.Sequential(layer(16, 16), nn.Conv2d(16, 1, 1))

    def forward(self, pixels: Tensor) -> Tensor:
        fine = self.fine(pixels)
        middle = self.middle(fine)
        middle = self.up(middle + functional.interpolate(self.coarse(middle), scale_factor=2))
        return self.out(fine + functional.interpolate(middle, scale_factor=2))


def example(seed: int) -> np.ndarray:
    image, label = surface(seed)
    return np.dstack([normalised(image), label / np.float32(255)])


def batch(rng: np.random.Generator, pool: list[np.ndarray]) -> tuple[Tensor, Tensor]:
    crops = []
    for at in rng.integers(len(pool), size=BATCH):
        y, x = rng.integers(SIZE - CROP + 1, size=2)
        crop = np.rot90(pool[at][y : y + CROP, x : x + CROP], rng.integers(4))[:: rng.choice([1, -1])]
        crops.append(crop * np.float32([*[rng.uniform(0.8, 1.25)] * 3, 1]))
    stack = torch.from_numpy(np.stack(crops)).permute(0, 3, 1, 2)
    return stack[:, :3].contiguous(memory_format=torch.channels_last), functional.avg_pool2d(stack[:, 3:], 2)


def main(steps: int) -> None:
    cv2.setNumThreads(1)
    torch.manual_seed(0)
    rng, net = np.random.default_rng(0), Net().to(memory_format=torch.channels_last)
    pool = [example(seed) for seed in range(POOL)]
    optimiser = torch.optim.AdamW(net.parameters(), weight_decay=0.02)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=steps, pct_start=0.1)
    for step in range(steps):
        pool[step % POOL] = example(POOL + step)  # fresh surfaces keep coming, so that none is learnt by heart
        pixels, labels = batch(rng, pool)
        logits = net(pixels)
        found = logits.sigmoid()
        dice = 1 - (2 * (found * labels).sum() + 1) / (found.sum() + labels.sum() + 1)
        loss = 4 * functional.binary_cross_entropy_with_logits(logits, labels) + dice
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        if step % 250 == 0:
            print(step, f"{loss.item():.3f}", flush=True)
        if (step + 1) % 1000 == 0 or step + 1 == steps:
            axes = {"pixels": {2: "height", 3: "width"}, "logits": {2: "rows", 3: "columns"}}
            torch.onnx.export(
                net,
                (pixels[:1],),
                WEIGHTS,
                input_names=["pixels"],
                output_names=["logits"],
                dynamic_axes=axes,
                opset_version=13,
                dynamo=False,
            )
            net.train()


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else STEPS)
