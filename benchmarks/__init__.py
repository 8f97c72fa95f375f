"""Measurements behind docs/performance.md and docs/calibration.md. Run them with `make bench`."""
