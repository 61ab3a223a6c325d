"""The constraints on how often values occur."""
