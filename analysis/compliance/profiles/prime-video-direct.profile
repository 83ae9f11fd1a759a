title = Prime Video Direct
source = Prime Video Direct's audio requirements, as public summaries give them

target_lufs = -24
tolerance_lu = 2
max_true_peak_dbtp = -2
