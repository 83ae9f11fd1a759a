title = AES TD1008, speech
source = AES TD1008, as public summaries give it

basis = dialogue
target_lufs = -18
# Only the upper tolerance is given; the lower one is ours.
tolerance_lu = 1
max_true_peak_dbtp = -1
