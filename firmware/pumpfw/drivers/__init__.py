"""One module for each kind of part. None blocks, and none raises when its part fails."""
