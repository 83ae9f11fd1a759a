title = AES TD1008 and AES77, adverts and other interstitials
source = AES77, as public summaries give it

target_lufs = -18
tolerance_lu = 0.2
max_true_peak_dbtp = -1
