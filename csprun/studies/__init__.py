"""Campaigns that choose their own runs: tuning and ablation."""
