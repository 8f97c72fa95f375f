"""The calls for the paper's tests. Each checks its input, runs `hdcp.core` and attaches a p-value."""
