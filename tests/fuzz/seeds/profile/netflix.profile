title = Netflix
source = Netflix Sound Mix Specifications and Best Practices

basis = dialogue
# Dialogue is measured by BS.1770-1, which has no relative gate.
dialogue_relative_gate = no
target_lufs = -27
min_dialogue_percent = 15
fallback_target_lufs = -24
tolerance_lu = 2
max_true_peak_dbtp = -2
