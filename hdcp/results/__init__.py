"""What the tests and the segmentations return."""
