title = EBU R 128 s4, cinematic content
source = EBU R 128 s4, as public summaries give it

target_lufs = -23
tolerance_lu = 0.2
max_true_peak_dbtp = -1
max_above_dialogue_lu = 5
