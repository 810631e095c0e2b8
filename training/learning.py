"""What the two trainings share: a layer, the optimiser and the export."""

from pathlib import Path

import torch
from torch import Tensor, nn


def layer(inputs: int, outputs: int, size: int = 3, stride: int = 1, dilation: int = 1) -> nn.Module:
    padding = dilation * (size - 1) // 2
    convolution = nn.Conv2d(inputs, outputs, size, stride, padding, dilation, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


def _orthogonalised(matrix: Tensor) -> Tensor:
    """With its singular values brought near 1, by Newton and Schulz's iteration."""
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(5):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (-4.775 * square + 2.0315 * square @ square) @ matrix
    return matrix


class Learner:
    """Muon (Jordan et al. 2024) for the hidden convolutions, which PyTorch's own does not take; AdamW for the rest."""

    KERNEL_RATE, OTHER_RATE, DECAY, MOMENTUM = 0.02, 0.006, 0.03, 0.9
    WARM_UP_STEPS = 50
    COOLING = 0.7  # the last share of the steps, over which the rates fall to nothing

    def __init__(self, net: nn.Module, steps: int) -> None:
        self._net = net
        self._steps = steps
        self._momenta = {each: torch.zeros_like(each) for each in net.parameters() if each.ndim == 4 and len(each) > 4}
        self._adam = torch.optim.AdamW([each for each in net.parameters() if each not in self._momenta], weight_decay=0)

    def learn(self, loss: Tensor, step: int) -> None:
        pace = min((step + 1) / self.WARM_UP_STEPS, 1, (1 - step / self._steps) / self.COOLING)
        self._net.zero_grad()
        loss.backward()
        self._adam.param_groups[0]["lr"] = pace * self.OTHER_RATE
        self._adam.step()
        with torch.no_grad():
            for kernel, momentum in self._momenta.items():
                momentum.mul_(self.MOMENTUM).add_(kernel.grad)
                change = _orthogonalised((kernel.grad + self.MOMENTUM * momentum).flatten(1))
                kernel.mul_(1 - pace * self.KERNEL_RATE * self.DECAY)
                kernel.sub_(pace * self.KERNEL_RATE * change.view(kernel.shape))


def export(net: nn.Module, inputs: dict[str, Tensor], path: Path) -> None:
    """As ONNX, for inputs of any height and width."""
    axes = {name: {2: f"{name}_rows", 3: f"{name}_columns"} for name in [*inputs, "logits"]}
    torch.onnx.export(
        net,
        tuple(each[:1] for each in inputs.values()),
        path,
        input_names=list(inputs),
        output_names=["logits"],
        dynamic_axes=axes,
        opset_version=13,
        dynamo=False,
    )
    net.train()
