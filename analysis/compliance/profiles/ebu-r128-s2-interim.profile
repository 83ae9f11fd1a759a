title = EBU R 128 s2, streaming at the interim level
source = EBU R 128 s2, as public summaries give it

# From -20 to -16, for devices that lack the gain for -23.
target_lufs = -18
tolerance_lu = 2
max_true_peak_dbtp = -1
