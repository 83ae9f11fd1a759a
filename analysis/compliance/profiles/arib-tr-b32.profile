title = ARIB TR-B32
source = ARIB TR-B32

target_lufs = -24
tolerance_lu = 1
max_true_peak_dbtp = -1
