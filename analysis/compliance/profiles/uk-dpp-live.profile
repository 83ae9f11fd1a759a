title = UK DPP (AS-11), live programmes
source = The DPP's technical specification for delivery, as public summaries give it

target_lufs = -23
tolerance_lu = 1
# -3 is advised.
max_true_peak_dbtp = -1
# A guide.
max_range_lu = 18
on_range = warn
