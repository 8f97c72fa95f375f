"""The four competing tests that the paper cites. Each works in `hdcp.binary_segmentation`."""

from hdcp.inference.rivals import double_cusum_test, inspect_test, jirak_test, sparsified_test

__all__ = ["double_cusum_test", "inspect_test", "jirak_test", "sparsified_test"]
