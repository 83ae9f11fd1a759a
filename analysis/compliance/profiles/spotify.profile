title = Spotify
source = Spotify for Artists: Loudness normalization

# The level of playback, not a condition of acceptance.
target_lufs = -14
tolerance_lu = 1
on_loudness = warn
max_true_peak_dbtp = -1
max_true_peak_above_target_dbtp = -2
