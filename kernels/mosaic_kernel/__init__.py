"""mosaic, by tjjfvi: a language that computes by replacing patterns in an endless grid of tiles."""
