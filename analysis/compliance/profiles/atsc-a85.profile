title = ATSC A/85 (CALM), long form
source = ATSC A/85:2013

basis = dialogue
target_lufs = -24
target_follows_dialnorm = yes
tolerance_lu = 2
max_true_peak_dbtp = -2
