"""The genes behind features, and what STRING and gene sets say of them."""
