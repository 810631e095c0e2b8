"""Trains the crack network on simulated surfaces, on one CPU core, and writes it into the package.

pip install torch onnx && python training/train_cracks.py [STEPS [FILE]]
"""

import sys
from pathlib import Path

import cv2
import numpy as np
import onnx
import torch
from torch import Tensor, nn
from torch.nn import functional

from cracked import close_up
from drawing import SIZE
from kabelab.methods.photo.cracks.crack_network import WEIGHTS, normalised
from learning import Learner, export, layer

STEPS, BATCH, CROP, POOL = 6000, 6, 160, 400
CHECKPOINT_STEPS, AVERAGED = 500, 3  # the result is the mean of the last checkpoints
SCHEDULE = 1.5  # times the steps: the rates are still falling at the end, and the mean does the rest


def doubled(features: Tensor) -> Tensor:
    return functional.interpolate(features, scale_factor=2)


class Net(nn.Module):
    """A U-Net that answers at half resolution, in about 4,000 multiplications a pixel."""

    def __init__(self) -> None:
        super().__init__()
        self.half_size = nn.Sequential(layer(3, 16, 4, 2), layer(16, 16))
        self.quarter = nn.Sequential(layer(16, 32, 4, 2), layer(32, 32))
        self.eighth = nn.Sequential(layer(32, 48, 4, 2), layer(48, 48))
        self.sixteenth = nn.Sequential(layer(48, 64, 4, 2), layer(64, 64), layer(64, 48))
        self.up_eighth = nn.Sequential(layer(48, 48), layer(48, 32, 1))
        self.up_quarter = nn.Sequential(layer(32, 32), layer(32, 16, 1))
        self.out = nn.Sequential(layer(16, 8), nn.Conv2d(8, 1, 1))
        nn.init.constant_(self.out[1].bias, -3)  # few pixels are on a crack

    def forward(self, pixels: Tensor) -> Tensor:
        half = self.half_size(pixels)
        quarter = self.quarter(half)
        eighth = self.eighth(quarter)
        eighth = self.up_eighth(eighth + doubled(self.sixteenth(eighth)))
        quarter = self.up_quarter(quarter + doubled(eighth))
        return self.out(half + doubled(quarter))


def example(seed: int) -> np.ndarray:
    image, label = close_up(seed)
    return np.dstack([*normalised(image), label]).astype(np.float32)


def batch(rng: np.random.Generator, pool: list[np.ndarray]) -> tuple[Tensor, Tensor]:
    crops = []
    for at in rng.integers(len(pool), size=BATCH):
        y, x = rng.integers(SIZE - CROP + 1, size=2)
        crop = pool[at][y : y + CROP, x : x + CROP]
        crops.append(np.rot90(crop, rng.integers(4))[:: rng.choice([1, -1])])
    stack = torch.from_numpy(np.stack(crops)).permute(0, 3, 1, 2)
    return stack[:, :3].contiguous(memory_format=torch.channels_last), functional.avg_pool2d(stack[:, 3:], 2)


def mean_of(models: list[onnx.ModelProto]) -> onnx.ModelProto:
    for tensors in zip(*(model.graph.initializer for model in models), strict=True):
        mean = np.mean([onnx.numpy_helper.to_array(tensor) for tensor in tensors], axis=0)
        tensors[0].CopyFrom(onnx.numpy_helper.from_array(mean, tensors[0].name))
    return models[0]


def main(steps: int, path: Path) -> None:
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    net = Net().to(memory_format=torch.channels_last)
    learner = Learner(net, round(SCHEDULE * steps))
    pool = [example(seed) for seed in range(POOL)]
    losses = []
    checkpoints = []
    for step in range(steps):
        pool[step % POOL] = example(POOL + step)  # fresh surfaces keep coming, so that none is learnt by heart
        pixels, labels = batch(rng, pool)
        logits = net(pixels)
        found = logits.sigmoid()
        dice = 1 - (2 * (found * labels).sum() + 1) / (found.sum() + labels.sum() + 1)
        loss = 6 * functional.binary_cross_entropy_with_logits(logits, labels) + dice
        learner.learn(loss, step)
        losses.append(loss.item())
        if (step + 1) % CHECKPOINT_STEPS == 0 or step + 1 == steps:
            print(step + 1, f"{np.mean(losses[-CHECKPOINT_STEPS:]):.3f}", flush=True)
            export(net, {"pixels": pixels}, path)
            checkpoints.append(onnx.load(path))
    onnx.save(mean_of(checkpoints[-AVERAGED:]), path)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else STEPS, Path(sys.argv[2]) if len(sys.argv) > 2 else WEIGHTS)
