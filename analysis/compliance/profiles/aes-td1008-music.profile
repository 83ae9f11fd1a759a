title = AES TD1008, music
source = AES TD1008, as public summaries give it

# For a track by itself. An album's loudest track may be at -14.
target_lufs = -16
tolerance_lu = 0.2
max_true_peak_dbtp = -1
