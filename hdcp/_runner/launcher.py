"""Start ipykernel for one notebook.

Searching the objects of NumPy, SciPy, pandas and matplotlib for garbage costs most of a second a notebook,
while they are imported and again at exit. A process that ends so soon can spare most of that.
"""

import atexit
import gc
import runpy

if __name__ == "__main__":
    young, middle, old = gc.get_threshold()
    gc.set_threshold(young, middle, 10 * old)
    atexit.register(gc.freeze)
    runpy.run_module("ipykernel_launcher", run_name="__main__")
