title = Warner Bros. Discovery
source = Warner Bros. Discovery's delivery specification, as public summaries give it

basis = dialogue
target_lufs = -24
tolerance_lu = 2
max_true_peak_dbtp = -2
max_range_lu = 20
