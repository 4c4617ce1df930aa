"""Runs the named tests. The exit status is 77, which CTest calls skipped, if none could run."""

import sys
import unittest

result = unittest.main(module=None, verbosity=2, exit=False).result
if not result.wasSuccessful() or result.testsRun == 0:
    sys.exit(1)
sys.exit(77 if len(result.skipped) == result.testsRun else 0)
