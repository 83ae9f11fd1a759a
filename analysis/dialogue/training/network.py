"""Causal convolutions over time. ../network.cc runs the same layers."""
import dataclasses

import numpy as np

import features
from corpus import Array

FRAMES_PER_STEP = 5
DELAY_STEPS = 16  # An output is about the 100 ms that lie this far back.


@dataclasses.dataclass
class Layer:
    """Works on arrays of time by clip by channel."""
    inputs: int
    outputs: int
    taps: int
    dilation: int = 1
    stride: int = 1
    residual_tap: int | None = None  # The tap that is added to the output.
    linear: bool = False

    def initialise(self, random: np.random.Generator) -> None:
        rows = self.taps * self.inputs
        scale = (1.2 if self.residual_tap is None else 0.3) / np.sqrt(rows)
        # The oldest tap comes first, and the last row is the bias.
        self.weights: Array = random.normal(
            0, scale, (rows + 1, self.outputs)).astype(np.float32)

    def _slices(self, length: int) -> list[slice]:
        return [slice(tap * self.dilation + self.stride - 1,
                      tap * self.dilation + length, self.stride)
                for tap in range(self.taps)]

    def forward(self, x: Array) -> Array:
        self._reach = (self.taps - 1) * self.dilation
        self._padded = np.pad(x, ((self._reach, 0), (0, 0), (0, 0)))
        self._taps = [self._padded[part].reshape(-1, self.inputs)
                      for part in self._slices(len(x))]
        y: Array = self._taps[0] @ self.weights[:self.inputs]
        for tap, weights in list(zip(self._taps, self._tap_weights()))[1:]:
            y += tap @ weights
        y += self.weights[-1]
        y = y.reshape(-1, x.shape[1], self.outputs)
        if not self.linear:
            self._active = y > 0
            y *= self._active
        if self.residual_tap is not None:
            y += self._taps[self.residual_tap].reshape(y.shape)
        return y

    def _tap_weights(self) -> list[Array]:
        return np.split(self.weights[:-1], self.taps)

    def backward(self, dy: Array, is_first: bool) -> Array:
        """Sets `gradient`, and returns that of the input."""
        dz = (dy if self.linear else dy * self._active).reshape(-1, self.outputs)
        self.gradient = np.vstack([*(tap.T @ dz for tap in self._taps),
                                   dz.sum(0)])
        if is_first:
            return dy
        dx = np.zeros_like(self._padded)
        parts = self._slices(len(dx) - self._reach)
        for part, weights in zip(parts, self._tap_weights()):
            dx[part] += (dz @ weights.T).reshape(len(dy), -1, self.inputs)
        if self.residual_tap is not None:
            dx[parts[self.residual_tap]] += dy
        return dx[self._reach:]


def orthogonalised(matrix: Array) -> Array:
    """With singular values near 1, by Newton-Schulz steps, as Muon has them."""
    x: Array = matrix / (np.linalg.norm(matrix) + 1e-12)
    for _ in range(5):
        gram = x.T @ x
        x = 3.4445 * x + x @ (2.0315 * gram @ gram - 4.775 * gram)
    return x


class Network:
    """Features to the log odds of speech."""

    def __init__(self, random: np.random.Generator) -> None:
        self.layers = [
            Layer(features.COUNT, 48, 2), Layer(48, 48, 3, 2),
            Layer(48, 64, FRAMES_PER_STEP, stride=FRAMES_PER_STEP),
            *(Layer(64, 64, 3, dilation, residual_tap=1)
              for dilation in (1, 2, 4, 8)),
            Layer(64, 64, 3, 16, residual_tap=2), Layer(64, 64, 3, residual_tap=1),
            Layer(64, 1, 1, linear=True)]
        for layer in self.layers:
            layer.initialise(random)
        self._means = [np.zeros_like(layer.weights) for layer in self.layers]
        self._squares = [np.zeros_like(mean) for mean in self._means]
        self._updates = 0

    def forward(self, x: Array) -> Array:
        for layer in self.layers:
            x = layer.forward(x)
        return x[:, :, 0]

    def learn(self, gradient: Array, rate: float) -> None:
        """`gradient` is that of the loss by the last forward() result.

        Matrices learn by Muon, and biases and the last layer by Adam.
        """
        self._updates += 1
        dy = gradient[:, :, None].astype(np.float32)
        for i, layer in reversed(list(enumerate(self.layers))):
            dy = layer.backward(dy, i == 0)
            self._means[i] += 0.1 * (layer.gradient - self._means[i])
            self._squares[i] += 0.01 * (layer.gradient ** 2 - self._squares[i])
            spread = np.sqrt(self._squares[i] / (1 - 0.99 ** self._updates))
            step = self._means[i] / (spread + 1e-8)
            if not layer.linear:
                ahead = (0.9 * self._means[i] + 0.1 * layer.gradient)[:-1]
                step[:-1] = orthogonalised(ahead) * 0.2 * np.sqrt(len(ahead))
            layer.weights -= rate * (step + 0.03 * layer.weights)

    def load(self, data: bytes) -> None:
        """Takes the weights that to_bytes() gave."""
        weights = np.frombuffer(data, '<i2') / np.float32(4096)
        ends = np.cumsum([layer.weights.size for layer in self.layers])
        for layer, part in zip(self.layers, np.split(weights, ends)):
            layer.weights = part.reshape(layer.weights.shape)

    def follow(self, other: 'Network', share: float) -> None:
        """Moves the weights that share of the way to the other's."""
        for layer, leader in zip(self.layers, other.layers):
            layer.weights += share * (leader.weights - layer.weights)

    def to_bytes(self) -> bytes:
        """Every weight in units of 1/4096, as 16 bits, little-endian."""
        weights = np.concatenate([layer.weights.ravel()
                                  for layer in self.layers])
        assert np.abs(weights).max() < 7.99
        return bytes(np.round(weights * 4096).astype('<i2').tobytes())
