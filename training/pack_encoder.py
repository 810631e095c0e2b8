"""Fetches DINOv2-small, and writes its first blocks into the package at eight bits a weight.

pip install huggingface_hub safetensors && python training/pack_encoder.py
"""

import numpy as np
from huggingface_hub import hf_hub_download
from safetensors.numpy import load_file

from kabelab.methods.photo.cracks.encoder import BLOCKS, WEIGHTS, WIDTH

MODEL = "facebook/dinov2-small"
LINEAR_LAYERS = {
    "query": "attention.attention.query",
    "key": "attention.attention.key",
    "value": "attention.attention.value",
    "mix": "attention.output.dense",
    "widen": "mlp.fc1",
    "narrow": "mlp.fc2",
}
GAINS = {"mix": "layer_scale1.lambda1", "narrow": "layer_scale2.lambda1"}  # which follow these layers
Weights = dict[str, np.ndarray]


def rounded(source: Weights, theirs: str, ours: str, gain: np.ndarray | float = 1.0) -> Weights:
    """Each row as whole levels, and the step between two levels."""
    matrix = source[f"{theirs}.weight"]
    matrix = matrix.reshape(len(matrix), -1)
    step = np.abs(matrix).max(1) / 127 + 1e-12
    return {
        f"{ours}.levels": np.round(matrix / step[:, None]).astype(np.int8),
        f"{ours}.step": step * gain,
        f"{ours}.bias": source[f"{theirs}.bias"] * gain,
    }


def main() -> None:
    source = load_file(hf_hub_download(MODEL, "model.safetensors"))
    places = source["embeddings.position_embeddings"][0]
    side = round(np.sqrt(len(places) - 1))
    packed = rounded(source, "embeddings.patch_embeddings.projection", "patch")
    packed["whole"] = source["embeddings.cls_token"][0] + places[0]
    packed["places"] = places[1:].T.reshape(WIDTH, side, side).astype(np.float16)
    for block in range(BLOCKS):
        prefix = f"encoder.layer.{block}"
        for ours, theirs in LINEAR_LAYERS.items():
            gain = source[f"{prefix}.{GAINS[ours]}"] if ours in GAINS else 1.0
            packed |= rounded(source, f"{prefix}.{theirs}", f"{block}.{ours}", gain)
        for name in ("norm1.weight", "norm1.bias", "norm2.weight", "norm2.bias"):
            packed[f"{block}.{name}"] = source[f"{prefix}.{name}"]
    np.savez(WEIGHTS, **packed)


if __name__ == "__main__":
    main()
