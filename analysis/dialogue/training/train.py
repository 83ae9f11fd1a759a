#!/usr/bin/python3
"""Trains the speech detector: train.py FOLDER_FOR_DOWNLOADS MODEL_FILE"""
import pathlib
import sys

import numpy as np

import features
import passages
from corpus import Array
from network import DELAY_STEPS, FRAMES_PER_STEP, Network
from scenes import Scenes

UPDATES = 8000
CLIPS_PER_UPDATE = 16
FRAMES_PER_CLIP = 700
PEAK_RATE = 4e-3
# Music taken for speech moves dialogue loudness; missed speech hardly does.
FALSE_ALARM_COST = 1.5


def batch(scenes: Scenes, clips: int) -> tuple[Array, Array]:
    """Features, and the share of speech in each step that has an output."""
    made = [scenes.clip(FRAMES_PER_CLIP) for _ in range(clips)]
    inputs = np.stack([features.describe(powers) for powers, _ in made], 1)
    labels = np.stack([labels for _, labels in made], 1)
    shares = labels.reshape(-1, FRAMES_PER_STEP, clips).mean(1)
    return inputs, shares[:-DELAY_STEPS]


def main(folder: pathlib.Path, model: pathlib.Path) -> None:
    random = np.random.default_rng(1)
    tune_inputs, tune_shares = batch(
        Scenes(passages.pools('tune', folder, 300, random), random), 300)
    scenes = Scenes(passages.pools('train', folder, 4000, random), random)
    network = Network(random)
    for update in range(1, UPDATES + 1):
        inputs, shares = batch(scenes, CLIPS_PER_UPDATE)
        odds = network.forward(inputs)
        chance = 0.5 + 0.5 * np.tanh(odds[DELAY_STEPS:] / 2)
        gradient = np.zeros_like(odds)
        gradient[DELAY_STEPS:] = (FALSE_ALARM_COST * (1 - shares) * chance
                                  - shares * (1 - chance)) / shares.size
        network.learn(gradient, PEAK_RATE * min(update / 100,
                                                1.01 - update / UPDATES))
        if update % 500 == 0:
            heard = network.forward(tune_inputs)[DELAY_STEPS:] > 0
            print(f'{update}: misses {np.mean(~heard[tune_shares == 1]):.2%},',
                  f'false alarms {np.mean(heard[tune_shares == 0]):.2%}',
                  flush=True)
            model.write_bytes(network.to_bytes())


if __name__ == '__main__':
    main(*map(pathlib.Path, sys.argv[1:]))
