"""Trains the network that finds the surface, on simulated halls, and writes it into the package.

pip install torch onnx && python training/train_surface.py [STEPS [FILE]]

The encoder is not trained. What it makes of each hall is kept in the temporary folder, for the next run.
"""

import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from halls import hall_photo
from kabelab.methods.photo.cracks.encoder import DESCRIBING_BLOCKS, WIDTH
from kabelab.methods.photo.cracks.surface import CELLS, SURFACE, WEIGHTS, network_inputs
from learning import Learner, export, layer

STEPS, BATCH, HALLS, PATCHES = 900, 8, 1000, 18
KEPT = Path(tempfile.gettempdir(), "kabelab-halls")
CLASS_WEIGHTS = torch.tensor([1.2, 1.0, 1.3])


def enlarged(features: Tensor, factor: int) -> Tensor:
    return functional.interpolate(features, scale_factor=factor, mode="bilinear")


def from_typical(features: Tensor, weights: Tensor) -> Tensor:
    """How the features differ from their weighted mean over the whole photo."""
    total = functional.adaptive_avg_pool2d(features * weights, 1)
    return features - total / (functional.adaptive_avg_pool2d(weights, 1) + 1e-3)


class Net(nn.Module):
    """It guesses at the surface patch by patch, and then looks again for whatever is like its guess.

    So it need not know this wall's plaster from this hall's timber beforehand, only that they differ.
    """

    def __init__(self) -> None:
        super().__init__()
        self.material = nn.Sequential(nn.Dropout2d(0.25), layer(WIDTH * len(DESCRIBING_BLOCKS), 48, 1))
        self.guess = nn.Conv2d(48, 3, 1)
        self.patches = nn.Sequential(layer(96, 48), layer(48, 32, 1))
        self.cells = layer(6, 8)
        self.halves = layer(8, 16, 4, 2)
        self.quarters = layer(16, 32, 4, 2)
        self.up_quarters = nn.Sequential(layer(32, 32), layer(32, 16, 1))
        self.up_halves = nn.Sequential(layer(16, 16), layer(16, 8, 1))
        self.out = nn.Conv2d(8, 3, 3, padding=1)

    def both_looks(self, features: Tensor, colours: Tensor) -> tuple[Tensor, Tensor]:
        material = self.material(features)
        guess = self.guess(material)
        is_surface = guess.detach().softmax(1)[:, SURFACE : SURFACE + 1]
        weights = is_surface * is_surface
        unlike = from_typical(material, weights)
        patches = self.patches(torch.cat([material, unlike.abs()], 1))
        cells = self.cells(torch.cat([colours, from_typical(colours, enlarged(weights, CELLS))], 1))
        halves = self.halves(cells)
        quarters = self.up_quarters(self.quarters(halves) + enlarged(patches, 2))
        halves = self.up_halves(halves + enlarged(quarters, 2))
        return guess, self.out(cells + enlarged(halves, 2))

    def forward(self, features: Tensor, colours: Tensor) -> Tensor:
        return self.both_looks(features, colours)[1]


def example(seed: int) -> dict[str, np.ndarray]:
    path = KEPT / f"{seed}.npz"
    if not path.exists():
        image, shows = hall_photo(seed)
        features, colours = network_inputs(image, PATCHES, PATCHES)
        shares = cv2.resize(np.eye(3, dtype=np.float32)[shows], colours.shape[1:], interpolation=cv2.INTER_AREA)
        planes = dict(features=features, colours=colours, shares=shares.transpose(2, 0, 1))
        np.savez(path, **{name: each.astype(np.float16) for name, each in planes.items()})
    with np.load(path) as kept:
        return {name: np.ascontiguousarray(each.transpose(1, 2, 0)) for name, each in kept.items()}


def batch(rng: np.random.Generator, halls: list[dict[str, np.ndarray]]) -> list[Tensor]:
    chosen = [halls[at] for at in rng.integers(len(halls), size=BATCH)]
    stacks = [np.stack([hall[name] for hall in chosen]) for name in ("features", "colours", "shares")]
    features, colours, shares = (torch.from_numpy(stack).float().permute(0, 3, 1, 2) for stack in stacks)
    colours = colours * torch.exp(0.25 * torch.randn(BATCH, 3, 1, 1)) + 0.25 * torch.randn(BATCH, 3, 1, 1)
    return [features, colours, shares]


def main(steps: int, path: Path) -> None:
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    KEPT.mkdir(exist_ok=True)
    halls = [example(seed) for seed in range(HALLS)]
    net = Net().to(memory_format=torch.channels_last)
    learner = Learner(net, steps)
    losses = []
    for step in range(steps):
        features, colours, shares = batch(rng, halls)
        guess, logits = net.both_looks(features, colours)
        loss = functional.cross_entropy(logits, shares, CLASS_WEIGHTS)
        learner.learn(loss + 0.3 * functional.cross_entropy(guess, functional.avg_pool2d(shares, CELLS)), step)
        losses.append(loss.item())
        if (step + 1) % 250 == 0 or step + 1 == steps:
            print(step + 1, f"{np.mean(losses[-250:]):.3f}", flush=True)
            export(net, {"features": features, "colours": colours}, path)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else STEPS, Path(sys.argv[2]) if len(sys.argv) > 2 else WEIGHTS)
