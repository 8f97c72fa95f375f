"""Arrays in, arrays out. Panels have shape ``(..., T, d)`` and paths over time ``(..., T)``."""
