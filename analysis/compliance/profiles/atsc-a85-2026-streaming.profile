title = ATSC A/85:2026, long form for streaming
source = ATSC A/85:2026, Annex L, as public summaries give it

basis = dialogue
dialogue_relative_gate = no
# A service picks one target from -27 to -23. To hold a delivery to yours, base
# a profile on this. For short form, add basis = full-mix.
target_lufs = -25
tolerance_lu = 2
max_true_peak_dbtp = -2
