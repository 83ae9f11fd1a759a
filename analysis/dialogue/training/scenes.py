"""Endless labelled training clips, mixed from band powers."""
import dataclasses

import numpy as np

from corpus import Array
from features import BAND_HZ, BANDS, FRAMES_PER_SECOND, RATE, band_powers
from passages import bridged

_OCTAVES = np.log2(BAND_HZ)
# Levels are set by loudness, so by about this weighting (ITU-R BS.1770).
_WEIGHTS = ((1 + 2.5 * (BAND_HZ / 1500) ** 4)
            / (1 + (BAND_HZ / 1500) ** 4)).astype(np.float32)


@dataclasses.dataclass(frozen=True)
class Manner:
    """How people take turns. The last three are shares of their lines."""
    least_seconds: float
    spread_db: float
    short_lines: float
    short_gaps: float
    overlaps: float


NARRATION = Manner(0.6, 2.5, 0.25, 0.33, 0.06)
DRAMA = Manner(0.5, 4, 0.9, 0.25, 0.02)
MEETING = Manner(0.4, 5.5, 0.6, 0.8, 0.4)


class Scenes:
    """Speech, alone or over a bed, between whatever else a programme holds."""

    def __init__(self, pools: dict[str, list[Array]],
                 random: np.random.Generator) -> None:
        self._pools = pools
        self._random = random
        # Two real noises interfere alike in neighbouring bands and frames.
        one, other = random.normal(size=(2, 100 * RATE))
        first, second = band_powers(one), band_powers(other)
        self._cosines = (band_powers(one + other) - first - second) / np.sqrt(first * second)
        self._colours = {spread_db: np.stack([self._equaliser(spread_db) for _ in range(5000)])
                         for spread_db in (1.5, 4)}

    def _frames(self, low_seconds: float, high_seconds: float) -> int:
        return 1 + int(self._random.uniform(low_seconds, high_seconds)
                       * FRAMES_PER_SECOND)

    def _equaliser(self, spread_db: float) -> Array:
        """A random equaliser, which may cut as a telephone does."""
        random = self._random
        db = np.interp(_OCTAVES, np.arange(6.2, 13), random.normal(0, spread_db, 7))
        if random.random() < 0.2:
            db -= np.maximum(0, random.uniform(7, 8.8) - _OCTAVES) * 18
        if random.random() < 0.15:
            db -= np.maximum(0, _OCTAVES - random.uniform(11.3, 12.3)) * 70
        gains: Array = (10 ** (db / 10)).astype(np.float32)
        return gains

    def _colour(self, spread_db: float) -> Array:
        colours = self._colours[spread_db]
        gains: Array = colours[self._random.integers(len(colours))]
        return gains

    def _pick(self, shares: dict[str, float]) -> str:
        """A name, by its share. Those of empty pools are left out."""
        names = [name for name in shares if self._pools.get(name, True)]
        bounds = np.cumsum([shares[name] for name in names])
        return names[int(bounds.searchsorted(self._random.random() * bounds[-1]))]

    def _excerpt(self, pool: str, frames: int) -> Array:
        parts = self._pools[pool]
        part = parts[self._random.integers(len(parts))]
        start = self._random.integers(max(1, len(part) - frames))
        result: Array = part.take(np.arange(start, start + frames), 0, mode='wrap')
        return result

    def _levelled(self, powers: Array) -> Array:
        colour = self._colour(4)
        level = (powers @ (colour * _WEIGHTS)).mean()
        result: Array = powers * (colour / np.float32(level + 1e-4))
        return result

    def _draw(self, pool: str, frames: int) -> Array:
        return self._levelled(self._excerpt(pool, frames)[:, :BANDS])

    def _mix(self, first: Array, second: Array, db: float = 0) -> Array:
        """Adds `second`, interfering at random phases as waves would."""
        second = second * np.float32(10 ** (db / 10))
        start = self._random.integers(len(self._cosines) - len(first))
        cross = np.sqrt(first * second) * self._cosines[start:start + len(first)]
        total: Array = np.abs(first + second + cross)
        return total

    def _song(self, frames: int) -> Array:
        random = self._random
        pool = self._pick({'songs': 0.24, 'solos': 0.12, 'covers': 0.22, 'singing': 0.42})
        band_db = random.uniform(-11, 4) - 30 * (random.random() < 0.06)
        if pool == 'songs':  # They have a band already.
            band_db = random.uniform(-25, -3)
        mix = self._mix(self._draw(pool, frames), self._draw('music', frames), band_db)
        return mix / np.float32(1 + 10 ** (band_db / 10))

    def _babble(self, frames: int) -> Array:
        """Too many voices to follow, which may cheer or laugh."""
        random = self._random
        pools = random.choice(['speech', 'wordless', 'singing'], 9,
                              p=random.dirichlet([1, 0.7, 0.2]))
        voices = sum(self._excerpt(pool, frames)[:, :BANDS] for pool in pools)
        # Each is heard again later, which doubles the crowd at little cost.
        din = voices + np.roll(voices, random.integers(frames), 0)
        speckle = self._excerpt('hiss', frames)
        return self._levelled(din * speckle / speckle.mean(0))

    def _sound(self, frames: int) -> Array:
        """Anything but speech."""
        random = self._random
        kind = self._pick({'music': 0.3, 'song': 0.3, 'effects': 0.19, 'cries': 0.08,
                           'wordless': 0.04, 'babble': 0.04, 'crowds': 0.02, 'hiss': 0.03})
        if kind == 'song':
            return self._song(frames)
        powers = self._babble(frames) if kind == 'babble' else self._draw(kind, frames)
        if random.random() < 0.25:
            other = self._draw(self._pick({'music': 1, 'effects': 1}), frames)
            powers = self._mix(powers, other, -random.uniform(0, 20))
        return powers

    def _talk(self, frames: int, manner: Manner) -> tuple[Array, Array]:
        """Passages of speech with gaps between them, and their labels."""
        random = self._random
        powers = np.zeros((frames, BANDS), np.float32)
        sounding = np.zeros(frames, bool)
        at = self._frames(0, 5) * int(random.random() < 0.7)
        while at < frames - 10:
            count = min(frames - at, self._frames(
                manner.least_seconds, 3 if random.random() < manner.short_lines else 10))
            part = self._excerpt('speech', count)
            spoken = part[:, -1] > 0
            if spoken.mean() > 0.2:
                voice = self._levelled(part[:, :BANDS]) * np.float32(
                    10 ** random.normal(0, manner.spread_db / 10)
                    * np.sqrt(spoken.mean()))
                if random.random() < manner.overlaps:
                    voice += (self._draw('speech', count) * bridged(spoken)[:, None]
                              * np.float32(10 ** random.uniform(-1.5, 0)))
                powers[at:at + count] = voice
                sounding[at:at + count] = spoken
            at += count + self._frames(0, 1 if random.random() < manner.short_gaps else 5)
        return powers, bridged(sounding)

    def _between(self, labels: Array) -> Array:
        """How far up the fader is of what plays between passages."""
        index = np.arange(len(labels))
        lead, tail = self._frames(-0.1, 0.3), self._frames(-0.1, 0.5)
        since = index - np.maximum.accumulate(np.where(labels, index, -1000))
        until = np.minimum.accumulate(
            np.where(labels, index, 10000)[::-1])[::-1] - index
        ramp = self._frames(0, self._random.choice([0.05, 0.7]))
        up: Array = np.clip(np.minimum(since - tail, until - lead) / ramp, 0, 1)
        return (up * ~labels).astype(np.float32)[:, None]

    def _score(self, frames: int, labels: Array) -> Array:
        """A drama's music or ambience, which swells and has loud effects over it."""
        random = self._random
        swell_db = np.interp(np.linspace(0, 5, frames), np.arange(6), random.normal(0, 4, 6))
        gains = 10 ** ((swell_db + random.uniform(-18, 2)) / 10)
        bed = self._draw(self._pick({'music': 0.65, 'effects': 0.35}), frames)
        bed *= gains.astype(np.float32)[:, None]
        if random.random() < 0.35:
            return bed
        effects = self._draw(self._pick(
            {'effects': 0.45, 'music': 0.2, 'cries': 0.25, 'wordless': 0.1}), frames)
        return self._mix(bed, effects * self._between(labels) ** 2, random.uniform(-4, 13))

    def _room(self, frames: int) -> Array:
        """Its steady noise, and the knocks and breaths close to a microphone."""
        random = self._random
        rumble = (BAND_HZ / 100) ** -random.uniform(0.5, 2.5)
        noise = self._levelled(self._excerpt('hiss', frames) * rumble.astype(np.float32))
        knocks = np.zeros((frames, 1), np.float32)
        for at in random.integers(frames, size=random.integers(6)):
            knocks[at:, 0] += (10 ** random.uniform(-1.5, 0.7)
                               * random.uniform(0.5, 0.95) ** np.arange(frames - at))
        knocks[knocks < 1e-6] = 0
        result: Array = (noise * np.float32(10 ** random.uniform(-3.5, -0.7))
                         + knocks * (self._draw('effects', frames)
                                     if random.random() < 0.5 else noise))
        return result

    def _damaged(self, powers: Array) -> Array:
        """With the holes that a codec at a low rate leaves in weak bands."""
        weak = powers < powers.sum(1, keepdims=True) * 10 ** self._random.uniform(-4, -2.7)
        return np.where(weak, powers / 30, powers)

    def clip(self, frames: int) -> tuple[Array, Array]:
        """Band powers and a label for each frame."""
        random = self._random
        scene = random.random()
        if scene < 0.13:
            powers, labels = self._talk(frames, MEETING)
            powers = self._mix(powers, self._room(frames))
        elif scene < 0.31:
            powers, labels = self._talk(frames, DRAMA)
            powers = self._mix(powers, self._score(frames, labels))
        elif scene < 0.48:
            cut = random.integers(frames // 4, frames)
            powers = np.vstack([
                self._sound(cut) * np.float32(10 ** random.uniform(-1, 1)),
                self._sound(frames - cut)])
            labels = np.zeros(frames, bool)
        else:
            powers, labels = self._talk(frames, NARRATION)
            up = self._between(labels)
            under = 10 ** (random.uniform(*[(-8, 3), (-20, -3), (-60, -15)][
                random.choice(3, p=[0.4, 0.35, 0.25])]) / 20)
            loud = 10 ** (random.uniform(-6, 14) / 20)
            bed = self._sound(frames)
            style = random.random()
            if style < 0.45:  # It is ducked under the speech.
                bed *= (under + (loud - under) * up) ** 2
            elif style < 0.8:
                bed = bed * under ** 2 + self._sound(frames) * (loud * up) ** 2
            else:
                bed *= under ** 2
            powers = self._mix(powers, bed)
        if random.random() < 0.3:
            powers = self._mix(powers, self._draw('hiss', frames),
                               -random.uniform(12, 50))
        if random.random() < 0.15:
            powers = self._damaged(powers)
        if random.random() < 0.1:  # Digital silence, as at either end of a file.
            start = random.integers(frames)
            silent = slice(start, start + self._frames(1, 4))
            powers[silent], labels[silent] = 0, False
        gains = self._colour(1.5) * np.float32(10 ** random.uniform(-5, -1))
        return powers * gains, labels
