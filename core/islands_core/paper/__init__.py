"""The Hybrid Genetic Search of Kool et al. (2022)."""
