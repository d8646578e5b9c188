"""From files, as they are published, to regions and their reported counts."""
