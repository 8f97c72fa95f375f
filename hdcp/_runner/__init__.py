"""Running the notebooks through papermill, and writing the output folder and the report."""
