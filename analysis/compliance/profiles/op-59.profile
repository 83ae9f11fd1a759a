title = Free TV Australia OP-59
source = Free TV Australia Operational Practice OP-59

# As for adverts. For long form, base a profile on this with basis = dialogue.
target_lufs = -24
tolerance_lu = 1
max_true_peak_dbtp = -2
