"""How well a network predicts samples that its fit never saw: the one measure that needs no known truth."""
