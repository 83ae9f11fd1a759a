title = EBU R 128 s2, streaming
source = EBU R 128 s2, as public summaries give it

target_lufs = -23
tolerance_lu = 0.2
max_true_peak_dbtp = -1
