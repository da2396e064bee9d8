"""The HMM's relatives: the rescorer, models with one tag a token, and EM."""
