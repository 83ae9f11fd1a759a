title = ATSC A/85:2026, adverts and promos
source = ATSC A/85:2026, as public summaries give it

basis = full-mix
target_lufs = -24
target_follows_dialnorm = yes
tolerance_lu = 2
max_true_peak_dbtp = -2
# The programme around an advert is long form.
programme_basis = dialogue
dialogue_relative_gate = no
