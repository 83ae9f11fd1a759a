title = EBU R 128 s1, short form
source = EBU R 128 s1 and Tech 3343 (2023)

target_lufs = -23
tolerance_lu = 0.2
max_true_peak_dbtp = -1
max_short_term_lufs = -18
short_term_tolerance_lu = 0.2
