"""Loading the heavy modules from worker threads."""

import threading

# Two threads that enter scipy or scikit-learn by different modules can meet one that is only half loaded.
ONE_IMPORT_AT_A_TIME = threading.RLock()
