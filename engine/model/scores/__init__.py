"""The default working model, `dpm-scores`: the same mixture on normal scores, with memory."""
