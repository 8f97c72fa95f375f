"""What users pass to the tests, checked and turned into arrays."""
