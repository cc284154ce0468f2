"""A mosaic as a picture, in flat tiles or in stones."""
