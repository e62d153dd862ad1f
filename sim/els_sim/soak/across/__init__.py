"""The soak on a lathe with a cross-slide: its moves, and the cycles."""
