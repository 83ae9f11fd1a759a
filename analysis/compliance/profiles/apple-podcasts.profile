title = Apple Podcasts
source = Apple Podcasts for Creators: Audio requirements

target_lufs = -16
tolerance_lu = 1
max_true_peak_dbtp = -1
