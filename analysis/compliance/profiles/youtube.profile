title = YouTube
source = Common practice; YouTube publishes no figures

# The level of playback, not a condition of acceptance.
target_lufs = -14
tolerance_lu = 1
on_loudness = warn
max_true_peak_dbtp = -1
