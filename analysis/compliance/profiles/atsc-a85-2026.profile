title = ATSC A/85:2026, long form
source = ATSC A/85:2026, as public summaries give it

basis = dialogue
dialogue_relative_gate = no
target_lufs = -24
target_follows_dialnorm = yes
tolerance_lu = 2
max_true_peak_dbtp = -2
