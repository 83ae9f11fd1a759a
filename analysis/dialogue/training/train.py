#!/usr/bin/python3
"""Trains the speech detector: train.py FOLDER_FOR_DOWNLOADS MODEL_FILE [MODEL_TO_START_FROM]"""
import pathlib
import sys

import numpy as np

import features
import passages
from corpus import Array
from network import DELAY_STEPS, FRAMES_PER_STEP, Network
from scenes import Scenes

UPDATES = 69000
AVERAGED_UPDATES = 1000
# Each update hears new clips, and again some recent ones that went badly.
FRESH_CLIPS, REPEATED_CLIPS, KEPT_CLIPS = 11, 5, 400
FRAMES_PER_CLIP = 700
PEAK_RATE = 2.5e-3
# Music taken for speech moves dialogue loudness; missed speech hardly does.
FALSE_ALARM_COST = 1.5
Clip = tuple[Array, Array]  # Features, and the share of speech in each output's step.


def clip_of(scenes: Scenes) -> Clip:
    powers, labels = scenes.clip(FRAMES_PER_CLIP)
    return (features.describe(powers),
            labels.reshape(-1, FRAMES_PER_STEP).mean(1)[:-DELAY_STEPS])


def stacked(clips: list[Clip]) -> tuple[Array, Array]:
    return (np.stack([inputs for inputs, _ in clips], 1),
            np.stack([shares for _, shares in clips], 1))


def learn(network: Network, clips: list[Clip], rate: float) -> Array:
    """Returns how wrong it was on each clip."""
    inputs, shares = stacked(clips)
    odds = network.forward(inputs)
    chance = 0.5 + 0.5 * np.tanh(odds[DELAY_STEPS:] / 2)
    gradient = np.zeros_like(odds)
    gradient[DELAY_STEPS:] = (FALSE_ALARM_COST * (1 - shares) * chance
                              - shares * (1 - chance)) / shares.size
    network.learn(gradient, rate)
    errors: Array = np.abs(chance - shares).mean(0)
    return errors


def main(folder: pathlib.Path, model: pathlib.Path,
         start: pathlib.Path | None = None) -> None:
    random = np.random.default_rng(1)
    scenes = Scenes(passages.pools('tune', folder, 300, random), random)
    tune_inputs, tune_shares = stacked([clip_of(scenes) for _ in range(300)])
    scenes = Scenes(passages.pools('train', folder, 5000, random), random)
    network, average = Network(random), Network(random)
    if start:
        network.load(start.read_bytes())
    heard: list[tuple[float, Clip]] = []
    for update in range(1, UPDATES + 1):
        fresh = [clip_of(scenes) for _ in range(FRESH_CLIPS)]
        again: list[Clip] = []
        if len(heard) == KEPT_CLIPS:
            chances = np.array([error + 0.01 for error, _ in heard])
            chosen = random.choice(KEPT_CLIPS, REPEATED_CLIPS, False, chances / chances.sum())
            again = [heard.pop(i)[1] for i in sorted(chosen, reverse=True)]
        errors = learn(network, fresh + again,
                       PEAK_RATE * min(update / 100, 1.03 - update / UPDATES))
        heard = [*heard, *zip(errors, fresh)][-KEPT_CLIPS:]
        average.follow(network, 1 / min(update, AVERAGED_UPDATES))
        if update % 1000 == 0:
            found = average.forward(tune_inputs)[DELAY_STEPS:] > 0
            print(f'{update}: misses {np.mean(~found[tune_shares == 1]):.2%},',
                  f'false alarms {np.mean(found[tune_shares == 0]):.2%}',
                  flush=True)
            model.write_bytes(average.to_bytes())


if __name__ == '__main__':
    main(*map(pathlib.Path, sys.argv[1:]))
