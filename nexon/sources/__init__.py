"""From an address to a file: downloads, mirrors and the portals' URLs."""
